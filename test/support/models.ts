import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { run } from "graftsim";

export const modelPath = (name) => fileURLToPath(new URL(`../models/${name}`, import.meta.url));
export const expectedOutput = (name) => readFileSync(modelPath(`${name}.expected`), "utf8");
export const importModel = async (name) => (await import(modelPath(`${name}.ts`))).default;

/** Runs a model, and gives its output and status in the form of the `.expected` files. */
export async function transcript(model, options = {}) {
  let text = "";
  const result = await run(model, { ...options, output: (more) => (text += more) });
  return `${text}exit ${result.exitCode}\n`;
}
