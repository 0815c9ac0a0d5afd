import { existsSync, realpathSync, statSync } from "node:fs";
import NodeModule, { register } from "node:module";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { positionInStack } from "../reflect/call-site.js";
import { GraftError, UsageError } from "../reflect/diagnostics.js";
import { Module } from "../sim/module.js";

type Report = (line: string) => void;

/** This copy's entry points, by the names that models import them under. */
const entryPoints = new Map<string, object>();
const SHARED = Symbol.for("graftsim.entryPoints");
let loader: { readonly tsconfig: string | undefined; remove(): Promise<void> } | undefined;
/** The loader is global, so models take turns with it. */
let latestLoad: Promise<unknown> = Promise.resolve();

/** A model must see the running copy of the package, whichever copy its folder holds, if any. */
export function provideEntryPoint(specifier: string, exports: object): void {
  entryPoints.set(specifier, exports);
}

/** Makes Node read TypeScript under the given settings, in place of those of the model before. */
async function prepareLoader(tsconfig: string | undefined, report: Report | undefined): Promise<void> {
  if (loader && loader.tsconfig === tsconfig) return;
  const [esm, cjs] = await Promise.all([import("tsx/esm/api"), import("tsx/cjs/api")]);
  if (loader) await loader.remove();
  else redirectRequires();
  let usable = tsconfig;
  let removeCjs: () => void;
  try {
    removeCjs = withTsconfig(tsconfig, cjs.register);
  } catch (error) {
    report?.(`warning: Ignoring ${tsconfig}: ${(error as Error).message}`);
    removeCjs = withTsconfig((usable = undefined), cjs.register);
  }
  const removeEsm = esm.register({ tsconfig: usable ?? false });
  // The latest hook goes first, so this one wins over any `paths` in the settings.
  redirectImports();
  loader = { tsconfig, remove: () => removeEsm().then(removeCjs) };
}

/** tsx's CommonJS half takes its settings only from the environment. */
function withTsconfig<T>(tsconfig: string | undefined, action: () => T): T {
  const set = (path: string | undefined): void => {
    if (path === undefined) delete process.env.TSX_TSCONFIG_PATH;
    else process.env.TSX_TSCONFIG_PATH = path;
  };
  const outer = process.env.TSX_TSCONFIG_PATH;
  set(tsconfig);
  try {
    return action();
  } finally {
    set(outer);
  }
}

function nearestTsconfig(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path || basename(folder) === "node_modules") return undefined;
  const candidate = join(folder, "tsconfig.json");
  return existsSync(candidate) ? candidate : nearestTsconfig(folder);
}

function redirectImports(): void {
  Reflect.set(globalThis, SHARED, entryPoints);
  const asModule = (source: string): string => `data:text/javascript,${encodeURIComponent(source)}`;
  const urls = Object.fromEntries(Array.from(entryPoints, ([specifier, exports]) => {
    const shared = `globalThis[Symbol.for(${JSON.stringify(SHARED.description)})].get(${JSON.stringify(specifier)})`;
    return [specifier, asModule(`export const { ${Object.keys(exports).join(", ")} } = ${shared};`)];
  }));
  register(asModule(`const urls = new Map(Object.entries(${JSON.stringify(urls)}));
    export const resolve = (specifier, context, next) =>
      urls.has(specifier) ? { url: urls.get(specifier), shortCircuit: true } : next(specifier, context);`));
}

/** In a project that is not of `"type": "module"`, a model is CommonJS, and Node 20 has no public hook for that. */
function redirectRequires(): void {
  const modules = NodeModule as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = modules._load;
  modules._load = (request, ...rest) => entryPoints.get(request) ?? load.call(modules, request, ...rest);
}

/** The default export of a model file, in TypeScript or JavaScript. */
export async function loadModel(file: string, report?: Report): Promise<(params: never) => unknown> {
  if (!existsSync(file)) throw new GraftError(`The model ${file} does not exist`);
  if (!statSync(file).isFile()) throw new GraftError(`The model ${file} is not a file`);
  if (!/\.([cm]?[jt]s|[jt]sx)$/.test(file)) throw new GraftError(`The model ${file} is not a TypeScript or JavaScript file`);
  const path = realpathSync(file);
  const loading = latestLoad.then(() => prepareLoader(nearestTsconfig(path), report)).then(() => importModel(file, path));
  latestLoad = loading.catch(() => undefined);
  let exported: unknown = await loading;
  // A CommonJS model's exports arrive wrapped once more.
  for (let depth = 0; depth < 2 && typeof exported === "object"; depth++) exported = (exported as { default?: unknown } | null)?.default;
  if (typeof exported === "function" && !(exported.prototype instanceof Module)) return exported as (params: never) => unknown;
  const problem = typeof exported === "function" ? "a class, not a function," : "no function";
  throw new GraftError({ message: `${file} has ${problem} as its default export`, hint: "Write: export default () => new Top();" });
}

async function importModel(file: string, path: string): Promise<unknown> {
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    const { name, code, message, stack } = Object(error) as NodeJS.ErrnoException;
    const [, source, line, column, problem] = /^Transform failed.*\n(.+?):(\d+):(\d+): ERROR: (.*)/.exec(message ?? "") ?? [];
    if (source) throw new GraftError({ message: problem!, position: { file: source, line: Number(line), column: Number(column) + 1 } });
    const couldNotRead = name === "TransformError" || /^(ERR_.*(MODULE|PACKAGE|IMPORT|REQUIRE|EXTENSION)|MODULE_NOT_FOUND)/.test(String(code));
    const ranNoCode = error instanceof Error && !positionInStack(stack);
    if (!couldNotRead && !ranNoCode) throw explainThrown(error, `while loading ${file}`);
    throw new GraftError(`Cannot load ${file}: ${message.replace(/\nRequire stack:\n- (.*)[^]*/, ", required from $1")}`);
  }
}

/** Gives what a model's code threw the line that it came from. A `GraftError` of the model's own is complete as it is. */
export function explainThrown(thrown: unknown, when: string): GraftError {
  const stack = thrown instanceof Error ? thrown.stack : undefined;
  const position = positionInStack(stack);
  if (!(thrown instanceof GraftError)) {
    const message = thrown instanceof Error ? String(thrown) : `Uncaught ${inspect(thrown)}`;
    return new GraftError({ message: `${message} (${when})`, position }, { cause: thrown });
  }
  const isModelsOwn = positionInStack(/^ +at .*/m.exec(stack ?? "")?.[0]) !== undefined;
  if (isModelsOwn || thrown instanceof UsageError) return thrown;
  return new GraftError(thrown.diagnostics.map((diagnostic) => ({ position, ...diagnostic })));
}
