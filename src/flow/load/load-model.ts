import { existsSync, realpathSync, statSync } from "node:fs";
import NodeModule from "node:module";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Platform } from "../../platforms/external/platform.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { nearestFileHint } from "../../reflect/suggestions.js";
import { requireUtf8Script } from "../../reflect/text-files.js";
import { Module } from "../../sim/module.js";
import { explainLoadFailure } from "./model-errors.js";
import { addModuleHooks, asModuleUrl } from "./module-hooks.js";
import { REPAIR_IMPORTS, repairRequires } from "./tsx-repairs.js";

type Report = (line: string) => void;

const SCRIPT = /\.([cm]?[jt]s|[jt]sx)$/;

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
  else {
    redirectRequires();
    await repairRequires();
  }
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
  await redirectImports();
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

function redirectImports(): Promise<void> {
  Reflect.set(globalThis, SHARED, entryPoints);
  const urls = Object.fromEntries(
    Array.from(entryPoints, ([specifier, exports]) => {
      const shared = `globalThis[Symbol.for(${JSON.stringify(SHARED.description)})].get(${JSON.stringify(specifier)})`;
      return [specifier, asModuleUrl(`export const { ${Object.keys(exports).join(", ")} } = ${shared};`)];
    }),
  );
  return addModuleHooks(`const urls = new Map(Object.entries(${JSON.stringify(urls)}));
    export const resolve = (specifier, context, next) =>
      urls.has(specifier) && !isRequire(context) ? { url: urls.get(specifier), shortCircuit: true } : next(specifier, context);
    ${REPAIR_IMPORTS}`);
}

/** In a project that is not of `"type": "module"`, a model is CommonJS, and Node 20 has no public hook for that. */
function redirectRequires(): void {
  const modules = NodeModule as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = modules._load;
  modules._load = (request, ...rest) => entryPoints.get(request) ?? load.call(modules, request, ...rest);
}

/** The default export of a file in TypeScript or JavaScript. */
async function loadDefault(file: string, what: string, report: Report | undefined): Promise<unknown> {
  if (!existsSync(file))
    throw new GraftError({
      message: `The ${what} ${file} does not exist`,
      hint: nearestFileHint(file, (name) => SCRIPT.test(name)),
    });
  if (!statSync(file).isFile()) throw new GraftError(`The ${what} ${file} is not a file`);
  if (!SCRIPT.test(file)) throw new GraftError(`The ${what} ${file} is not a TypeScript or JavaScript file`);
  requireUtf8Script(file);
  const path = realpathSync(file);
  const loading = latestLoad.then(() => prepareLoader(nearestTsconfig(path), report)).then(() => importModel(file, path));
  latestLoad = loading.catch(() => undefined);
  let exported: unknown = await loading;
  // A CommonJS file's exports arrive wrapped once more.
  for (let depth = 0; depth < 2 && typeof exported === "object"; depth++)
    exported = (exported as { default?: unknown } | null)?.default;
  return exported;
}

export async function loadPlatform(file: string, report?: Report): Promise<Platform> {
  const exported = await loadDefault(file, "platform", report);
  if (typeof exported === "function") return exported as Platform;
  throw new GraftError({
    message: `${file} has no function as its default export`,
    hint: "Write: export default (design) => ({ send, receive, fpgaCycles });",
  });
}

export async function loadModel(file: string, report?: Report): Promise<(params: never) => unknown> {
  const exported = await loadDefault(file, "model", report);
  if (typeof exported === "function" && !(exported.prototype instanceof Module)) return exported as (params: never) => unknown;
  const problem = typeof exported === "function" ? "a class, not a function," : "no function";
  throw new GraftError({
    message: `${file} has ${problem} as its default export`,
    hint: "Write: export default () => new Top();",
  });
}

async function importModel(file: string, path: string): Promise<unknown> {
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    throw await explainLoadFailure(error, file, path);
  }
}
