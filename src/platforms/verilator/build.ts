// Verilator's own make step fails where a path has a space, so this drives the compiler itself.
import { existsSync } from "node:fs";
import { mkdir, readFile, readdir, rm, stat, writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { moduleNameOf, topOf } from "../../hdl-gen/verilog/print.js";
import type { VerilogFile } from "../../hdl-gen/verilog/print.js";
import { allFinished } from "../all-finished.js";
import { designKey } from "../design-key.js";
import type { BuildOptions } from "./build-options.js";
import { runTool } from "./run-tool.js";
import type { ToolOptions } from "./run-tool.js";
import { COMMON_FLAGS, FAST_FLAGS, SLOW_FLAGS, buildRuntime, includeFlags } from "./runtime.js";
import type { Runtime } from "./runtime.js";
import { singleEvaluationMacros } from "./single-evaluation.js";
import { requireVerilator } from "./toolchain.js";
import type { Toolchain } from "./toolchain.js";
import { planUnits } from "./units.js";

/** What goes into one shared library. */
export interface Recipe {
  /** For the progress line. */
  readonly subject: string;
  readonly top: string;
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** Stands for the files in the cache's key. */
  readonly key: readonly string[];
  readonly flags: readonly string[];
  /** A file in `native/`. */
  readonly harness: string;
  /** Given the folder of Verilator's output: C++ to go before the harness, and what to say whenever the library is used. */
  prepare(folder: string, toolchain: Toolchain): Promise<{ definitions: string; warning?: string }>;
}

/** `native/` is beside both `src/` and `dist/`. */
const readNative = (name: string): Promise<string> => readFile(new URL(`../../../native/${name}`, import.meta.url), "utf8");
const LIBRARY = "design.so";
const WARNING = "warning.txt";
/** Windows would not find the compiler's own libraries when it loads ours. */
const LINK_FLAGS = ["-shared", "-pthread", ...(process.platform === "win32" ? ["-static"] : [])];

const VERILATOR_FLAGS = [
  "--cc",
  "--prefix",
  "Vdesign",
  "--Mdir",
  ".",
  "-O3",
  "--no-timing",
  "--no-decoration",
  "-Wno-fatal",
  "-Wno-lint",
  "-Wno-style",
  // Short functions bound both the compiler's time and the stack that their temporaries take.
  "--output-split",
  "20000",
  "--output-split-cfuncs",
  "4000",
];

const bothEdgesWarning = (version: string): string =>
  `warning: Graft does not know the form of this design's C++ from Verilator ${version}, so it evaluates both edges of the clock. ` +
  "The results are the same, and take up to three times as long. Graft is tested with Verilator 5.006 to 5.052.";

/** The path of a shared library that holds the design, the harness and Verilator's runtime. */
export function buildLibrary(files: readonly VerilogFile[], options: BuildOptions): Promise<string> {
  const recipe: Recipe = {
    subject: "the design",
    top: moduleNameOf(topOf(files)),
    files,
    key: designKey(files),
    flags: ["--x-assign", "fast", "--x-initial", "fast"],
    harness: "verilator-harness.cpp",
    async prepare(folder, { version }) {
      const definitions = await singleEvaluationMacros(folder);
      return definitions === undefined ? { definitions: "", warning: bothEdgesWarning(version) } : { definitions };
    },
  };
  return buildRecipe(recipe, options);
}

export async function buildRecipe(recipe: Recipe, options: BuildOptions): Promise<string> {
  const { cache, onProgress, signal } = options;
  const toolchain = await requireVerilator();
  const harness = (await readNative("verilator-common.cpp")) + (await readNative(recipe.harness));
  const flags = [...VERILATOR_FLAGS, ...recipe.flags, ...COMMON_FLAGS, ...FAST_FLAGS, ...SLOW_FLAGS];
  const build = async (scratch: string): Promise<void> => {
    onProgress?.(`Building ${recipe.subject} with Verilator ${toolchain.version}`);
    const work = { folder: join(scratch, "work"), signal };
    await mkdir(work.folder);
    const [runtime] = await allFinished([buildRuntime(toolchain, options), verilate(recipe, toolchain, work)]);
    const { definitions, warning } = await recipe.prepare(work.folder, toolchain);
    if (warning !== undefined) await writeFile(join(scratch, WARNING), warning);
    await writeFile(join(work.folder, "harness.cpp"), definitions + harness);
    const objects = await compile(toolchain, runtime, work);
    await runTool(toolchain.compiler, [...LINK_FLAGS, "-o", join("..", LIBRARY), ...objects, runtime.object], work);
    await rm(work.folder, { recursive: true });
  };
  const folder = await cache.folder("verilator", [toolchain.fingerprint, harness, ...flags, ...recipe.key], build, signal);
  if (existsSync(join(folder, WARNING))) onProgress?.(await readFile(join(folder, WARNING), "utf8"));
  return join(folder, LIBRARY);
}

async function verilate({ files, top, flags }: Recipe, toolchain: Toolchain, work: ToolOptions): Promise<void> {
  for (const { name, text } of files) await writeFile(join(work.folder, name), text);
  const design = [...flags, "--top-module", top, ...files.map(({ name }) => name)];
  await runTool(toolchain.verilator, [...VERILATOR_FLAGS, ...design], { ...work, env: toolchain.env });
}

/** Gives the names of the object files. */
async function compile(toolchain: Toolchain, runtime: Runtime, options: ToolOptions): Promise<string[]> {
  const { folder } = options;
  const names = (await readdir(folder)).filter((name) => name.endsWith(".cpp"));
  const sources = await Promise.all(names.map(async (name) => ({ name, bytes: (await stat(join(folder, name))).size })));
  const cores = availableParallelism();
  const units = planUnits(sources, cores);
  const waiting = units.entries();
  const work = async (): Promise<void> => {
    for (const [number, unit] of waiting) {
      await writeFile(join(folder, `unit${number}.cpp`), unit.sources.map((name) => `#include "${name}"\n`).join(""));
      const flags = [
        ...COMMON_FLAGS,
        ...(unit.isFast ? FAST_FLAGS : SLOW_FLAGS),
        ...includeFlags(toolchain),
        "-include",
        runtime.header,
      ];
      await runTool(toolchain.compiler, [...flags, "-c", `unit${number}.cpp`], options);
    }
  };
  await allFinished(Array.from({ length: cores }, work));
  return units.map((_, number) => `unit${number}.o`);
}
