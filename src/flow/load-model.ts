import { statSync } from "node:fs";
import NodeModule, { register } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { GraftError } from "../reflect/diagnostics.js";

/** This copy's entry points, by the names that models import them under. */
const entryPoints = new Map<string, object>();
const SHARED = Symbol.for("graftsim.entryPoints");
let loaderReady: Promise<void> | undefined;

/** A model must see the running copy of the package, whichever copy its folder holds, if any. */
export function provideEntryPoint(specifier: string, exports: object): void {
  entryPoints.set(specifier, exports);
}

async function prepareLoader(): Promise<void> {
  const [esm, cjs] = await Promise.all([import("tsx/esm/api"), import("tsx/cjs/api")]);
  esm.register({ tsconfig: false });
  cjs.register();
  redirectImports();
  redirectRequires();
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
  const loader = NodeModule as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = loader._load;
  loader._load = (request, ...rest) => entryPoints.get(request) ?? load.call(loader, request, ...rest);
}

/** The default export of a model file, in TypeScript or JavaScript. */
export async function loadModel(file: string): Promise<(params: never) => unknown> {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new GraftError(`The model ${file} ${stats ? "is not a file" : "does not exist"}`);
  await (loaderReady ??= prepareLoader());
  let exported: unknown = await importModel(file);
  // A CommonJS model's exports arrive wrapped once more.
  for (let depth = 0; depth < 2 && typeof exported === "object"; depth++) exported = (exported as { default?: unknown } | null)?.default;
  if (typeof exported === "function") return exported as (params: never) => unknown;
  throw new GraftError({ message: `${file} has no function as its default export`, hint: "Write: export default () => new Top();" });
}

async function importModel(file: string): Promise<unknown> {
  try {
    return await import(pathToFileURL(resolve(file)).href);
  } catch (error) {
    const { name, code, message } = Object(error) as NodeJS.ErrnoException;
    const couldNotRead = name === "TransformError" || /^(ERR_|MODULE_NOT_FOUND)/.test(code ?? "") || message?.startsWith("Transform failed");
    if (error instanceof GraftError) throw error;
    throw new GraftError(`Cannot load ${file}: ${message ?? String(error)}`, couldNotRead ? undefined : { cause: error });
  }
}
