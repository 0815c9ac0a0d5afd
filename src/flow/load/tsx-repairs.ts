// Two faults in what tsx gives Node, and the changes to a compiled file's text that mend them.
import NodeModule from "node:module";
import { pathToFileURL } from "node:url";
import { asModuleUrl } from "./module-hooks.js";

/** The source of a load hook, which must be added after tsx's. */
export const REPAIR_IMPORTS = String.raw`
  const withMap = (source, change) =>
    source.replace(/(?<=sourceMappingURL=data:application\/json;base64,)\S+$/, (encoded) =>
      Buffer.from(JSON.stringify(change(JSON.parse(Buffer.from(encoded, "base64"))))).toString("base64"));

  const isMisnamed = (name, file) => name.split("?")[0].slice(-3) === "." + file.slice(-2);

  // In a path that is not all ASCII, the source map calls an .mts file .ts, so errors would name a file that does not exist.
  export function withTrueName(source, url) {
    const [file] = url.split("?");
    if (!/^file:.*%[89A-F].*\.[cm][jt]s$/.test(file) || file.includes("/node_modules/")) return source;
    return withMap(source, (map) => (map.sources?.length === 1 && isMisnamed(map.sources[0], file) ? { ...map, sources: [file] } : map));
  }

  // CommonJS that a hook has compiled gets a stand-in for require, which does not know the running copy of Graft.
  const withTrueRequire = (source) =>
    'require = require("node:module").createRequire(__filename);\n' + withMap(source, (map) => ({ ...map, mappings: ";" + map.mappings }));

  export const load = (url, context, next) => then(next(url, context), (loaded) => {
    if (typeof loaded.source !== "string") return loaded;
    const source = withTrueName(loaded.source, url);
    const hasStandIn = !IN_PLACE && loaded.format === "commonjs" && /\.cts(\?|$)/.test(url);
    return { ...loaded, source: hasStandIn ? withTrueRequire(source) : source };
  });`;

/** tsx compiles a required file with no hook, and hands the text straight to Node. */
export async function repairRequires(): Promise<void> {
  const { withTrueName } = (await import(asModuleUrl(REPAIR_IMPORTS))) as { withTrueName(source: string, url: string): string };
  const modules = NodeModule.prototype as unknown as { _compile(source: string, path: string, ...rest: unknown[]): unknown };
  const compile = modules._compile;
  modules._compile = function (source, path, ...rest) {
    return compile.call(this, withTrueName(source, pathToFileURL(path).href), path, ...rest);
  };
}
