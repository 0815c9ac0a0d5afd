// Runs on the import thread: has Yosys elaborate a module, and checks that it means the same on both sides of a cut.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Exit, runYosys, version } from "@yowasp/yosys";
import type { ImportedLogic } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { nearestNames } from "../../reflect/suggestions.js";
import { openBuildCache } from "../build-cache.js";
import type { BuildCache } from "../build-cache.js";
import { refuseDelays } from "./delays.js";
import { explainFailure, refuseWarnings } from "./messages.js";
import { Netlist } from "./netlist.js";
import type { YosysModule } from "./netlist.js";
import { readLogic } from "./read-logic.js";
import type { ImportRequest } from "./request.js";
import { MAIN_FILE, Sources } from "./sources.js";

const WRAPPER = "graft_import";
const RESULT_FILE = "result.json";
const WRITTEN = ["preprocessed", "modules", "netlist"] as const;

type Result = Record<(typeof WRITTEN)[number] | "log", string>;

class YosysFailure extends Error {}

/** Nothing is optimised, since Yosys would give each x whichever value suits it. */
const scriptFor = ({ isSystemVerilog }: Sources): string => `
  tee -q -o preprocessed read_verilog -defer -ppdump -noblackbox ${isSystemVerilog ? "-sv" : ""} ${MAIN_FILE}
  read_verilog -defer wrapper.v
  hierarchy -check -top ${WRAPPER}
  tee -q -o modules ls
  proc -noopt
  flatten -noscopeinfo
  opt_clean
  check
  opt_reduce
  opt_clean
  write_json netlist`;

export async function elaborate(request: ImportRequest, cacheFolder: string | undefined): Promise<ImportedLogic> {
  const cache = openBuildCache(cacheFolder);
  const sources = new Sources(request);
  const overrides = Object.entries(request.parameters).map(([name, value]) => `.${name}(${value})`);
  const instantiation = overrides.length > 0 ? `${request.module} #(${overrides.join(", ")})` : request.module;
  const result = await runCached(sources, instantiation, cache).catch(async (failure: unknown) => {
    if (!(failure instanceof YosysFailure)) throw failure;
    if (overrides.length > 0) await refuseUnknownParameters(request, sources, cache);
    throw new GraftError(explainFailure(failure.message, sources));
  });
  const netlist = new Netlist(importedModule(result), sources);
  const source = sources.preprocessed(result.preprocessed);
  refuseWarnings(result.log, netlist, sources);
  refuseDelays(source, new Set(result.modules.split(/[\s\\]+/)));
  return { ...readLogic(netlist, request), source, instantiation };
}

function importedModule({ netlist }: Result): YosysModule {
  const { modules } = JSON.parse(netlist) as { modules: Record<string, YosysModule> };
  return modules[modules[WRAPPER]!.cells.imported!.type]!;
}

async function refuseUnknownParameters(
  { module, parameters }: ImportRequest,
  sources: Sources,
  cache: BuildCache,
): Promise<void> {
  const plain = await runCached(sources, module, cache).then(importedModule, () => undefined);
  const known = Object.keys(plain?.parameter_default_values ?? {});
  const unknown = Object.keys(parameters).find((name) => !known.includes(name));
  if (!plain || unknown === undefined) return;
  throw new GraftError({
    message: `The Verilog module ${module} has no parameter ${unknown}`,
    notes: [{ message: "it is declared here", position: sources.positionIn(plain.attributes.src) }],
    hint: known.length > 0 ? `It has ${nearestNames(unknown, known, 8).join(", ")}.` : "It has no parameters.",
  });
}

async function runCached(sources: Sources, instantiation: string, cache: BuildCache): Promise<Result> {
  const files = {
    ...sources.texts,
    "wrapper.v": `module ${WRAPPER}; (* keep, keep_hierarchy *) ${instantiation} imported(); endmodule`,
    "script.ys": scriptFor(sources),
  };
  const folder = await cache.folder("yosys-import", [version, ...Object.entries(files).flat()], async (scratch) =>
    writeFile(join(scratch, RESULT_FILE), JSON.stringify(await run(files))),
  );
  return JSON.parse(await readFile(join(folder, RESULT_FILE), "utf8")) as Result;
}

async function run(files: Record<string, string>): Promise<Result> {
  const chunks: Buffer[] = [];
  const keep = (bytes: Uint8Array | null): void => void (bytes && chunks.push(Buffer.from(bytes)));
  const log = (): string => Buffer.concat(chunks).toString();
  try {
    const written = (await runYosys(["-q", "-s", "script.ys"], files, { stdout: keep, stderr: keep }))!;
    const texts = WRITTEN.map((name) => [name, Buffer.from(written[name] as string).toString()]);
    return { ...Object.fromEntries(texts), log: log() } as Result;
  } catch (error) {
    throw new YosysFailure(error instanceof Exit ? log() : `${log()}\nERROR: it stopped with ${String(error)}`);
  }
}
