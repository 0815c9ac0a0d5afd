import { readFileSync } from "node:fs";
import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { onTestFinished } from "vitest";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { runTool } from "../../src/platforms/verilator/run-tool.js";
import { COMMON_FLAGS, buildRuntime, includeFlags } from "../../src/platforms/verilator/runtime.js";
import { requireVerilator } from "../../src/platforms/verilator/toolchain.js";

const SOURCE = readFileSync(new URL("serial-board.cpp", import.meta.url), "utf8");

/** A timeout in seconds that no load on the machine reaches. */
export const PATIENT = 300;

/** The path of a program that runs this graft_serial_top. */
export async function buildBoard(files: readonly { name: string; text: string }[]): Promise<string> {
  const [toolchain, cache] = [await requireVerilator(), openBuildCache()];
  const runtime = await buildRuntime(toolchain, { cache });
  const key = [toolchain.fingerprint, SOURCE, ...files.map(({ text }) => text)];
  const folder = await cache.folder("test-serial-board", key, async (work) => {
    for (const { name, text } of files) await writeFile(join(work, name), text);
    const flags = ["--cc", "--prefix", "Vdesign", "--Mdir", ".", "-O3", "--no-timing", "--top-module", "graft_serial_top"];
    await runTool(toolchain.verilator, [...flags, ...files.map(({ name }) => name)], { folder: work });
    const includes = (await readdir(work)).filter((name) => name.endsWith(".cpp")).map((name) => `#include "${name}"\n`);
    await writeFile(join(work, "board.cpp"), includes.join("") + SOURCE);
    const options = [...COMMON_FLAGS, "-O1", ...includeFlags(toolchain), "-include", runtime.header];
    await runTool(toolchain.compiler, [...options, "board.cpp", runtime.object, "-o", "board"], { folder: work });
  });
  return join(folder, "board");
}

/** Powers a board up for the length of a test. */
export async function startBoard(program: string, { clocksPerBit, seed = 1, faultChance = 0, bytesUntilCut = Infinity }) {
  const child = execa(program, [clocksPerBit, seed, faultChance, bytesUntilCut].map(String), { reject: false, buffer: false, stderr: "inherit" });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const unplug = async () => void (child.kill("SIGKILL"), await child);
  onTestFinished(unplug);
  /** Gives the faults so far, once the board has obeyed. */
  const command = async (letter: string) => {
    child.stdin.write(`${letter}f`);
    const [down, up] = (await lines.next()).value.split(" ").map(Number);
    return { down, up };
  };
  return {
    port: (await lines.next()).value as string,
    unplug,
    babble: () => command("b"),
    programAgain: () => command("r"),
    faults: () => command(""),
  };
}
