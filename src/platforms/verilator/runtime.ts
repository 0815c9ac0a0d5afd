import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { allFinished } from "../all-finished.js";
import type { BuildOptions } from "./build-options.js";
import { runTool } from "./run-tool.js";
import type { Toolchain } from "./toolchain.js";

/** For code that runs in every cycle. */
export const FAST_FLAGS = ["-O3"];
/** For code that runs once. */
export const SLOW_FLAGS = ["-O0"];

export const COMMON_FLAGS = [
  "-std=gnu++17",
  "-fPIC",
  "-fno-stack-protector",
  "-pthread",
  "-w",
  // Keeps each design's copy of the runtime apart from the others in the process.
  "-fvisibility=hidden",
  // Verilator's signed multiplication overflows C++ integers, and an optimiser otherwise gives wrong products.
  "-fwrapv",
  "-fno-strict-aliasing",
  "-DVL_USER_FATAL",
  "-DVL_USER_FINISH",
  "-DVM_COVERAGE=0",
  "-DVM_SC=0",
  "-DVM_TRACE=0",
];

export interface Runtime {
  readonly object: string;
  /** To be included first. With GCC it is precompiled, for `FAST_FLAGS`. */
  readonly header: string;
}

const HEADER = '#include "verilated.h"\n';
const SOURCE = '#include "verilated.cpp"\n#include "verilated_threads.cpp"\n';

export function includeFlags({ includeFolder }: Toolchain): string[] {
  return [`-I${includeFolder}`, `-I${join(includeFolder, "vltstd")}`];
}

/** Verilator's runtime, compiled once for all designs. What runs in each cycle is inline in its header. */
export async function buildRuntime(toolchain: Toolchain, { cache, onProgress, signal }: BuildOptions): Promise<Runtime> {
  const key = [toolchain.fingerprint, HEADER, SOURCE, ...COMMON_FLAGS, ...FAST_FLAGS, ...SLOW_FLAGS];
  const build = async (scratch: string): Promise<void> => {
    const work = { folder: scratch, signal };
    onProgress?.(`Compiling the runtime of Verilator ${toolchain.version}, once`);
    const compile = (...args: string[]): Promise<string> =>
      runTool(toolchain.compiler, [...COMMON_FLAGS, ...includeFlags(toolchain), ...args], work);
    await writeFile(join(scratch, "runtime.h"), HEADER);
    await writeFile(join(scratch, "runtime.cpp"), SOURCE);
    // Clang refuses a precompiled header whose source has moved, as this one's will.
    const isGcc = (await runTool(toolchain.compiler, ["--version"], work)).includes("Free Software Foundation");
    await allFinished([
      compile(...SLOW_FLAGS, "-c", "runtime.cpp"),
      isGcc && compile(...FAST_FLAGS, "-x", "c++-header", "runtime.h", "-o", "runtime.h.gch"),
    ]);
  };
  const folder = await cache.folder("verilator-runtime", key, build, signal);
  return { object: join(folder, "runtime.o"), header: join(folder, "runtime.h") };
}
