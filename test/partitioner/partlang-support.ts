import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { evaluatePartLang } from "../../src/partitioner/partlang/evaluate.js";
import { GraftError } from "../../src/reflect/diagnostics.js";

export const tile = (id: number) => [`top.tiles.${id}`, `top.tiles.${id}.step`, `top.tiles.${id}.out`];

export const NAMES = ["top", "top.core", "top.core.step", "top.core.ram", "top.tiles", ...[0, 1, 2, 10].flatMap(tile)];
export const CONTEXT = { names: NAMES, platform: "verilator" };

export const evaluate = (text: string, names = NAMES) => evaluatePartLang({ text, name: "cut.part" }, { ...CONTEXT, names });

/** The names that a program sends to any device. */
export const sent = (text: string, names = NAMES) => [...evaluate(text, names).deviceOf.keys()];

export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof GraftError) return error;
    throw error;
  }
  throw new Error("nothing was refused");
}

/** Writes the files to a folder that lasts for one test, and gives a function from their names to their paths. */
export function writeFiles(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), "graft café "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return (name: string) => join(folder, name);
}
