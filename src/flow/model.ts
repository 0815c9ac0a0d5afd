import { positionInStack } from "../reflect/call-site.js";
import { GraftError, UsageError } from "../reflect/diagnostics.js";
import { nearestNames } from "../reflect/suggestions.js";
import { whileBuilding } from "../sim/effects.js";
import { elaborate } from "../sim/elaborate.js";
import type { Design } from "../sim/elaborate.js";
import type { Module } from "../sim/module.js";
import { loadModel } from "./load-model.js";

export type Parameters = Readonly<Record<string, unknown>>;

/** The path of a model file, or such a file's default export. */
export type Model = string | ((params: never) => Module);

export interface ModelOptions {
  readonly params?: Parameters;
  /** Receives the model's standard output. */
  readonly output?: (text: string) => void;
  /** Receives progress lines, notes and warnings. They are dropped by default. */
  readonly report?: (line: string) => void;
}

export const writeToStandardOutput = (text: string): void => void process.stdout.write(text);

export async function buildDesign(model: Model, { params = {}, output = writeToStandardOutput }: ModelOptions): Promise<Design> {
  const build = typeof model === "string" ? await loadModel(model) : model;
  const asked = new Set<string>();
  const watched = new Proxy({ ...params }, {
    get(target, key) {
      if (typeof key === "string") asked.add(key);
      return Reflect.get(target, key) as unknown;
    },
  });
  const design = elaborate(() => construct(() => whileBuilding(output, () => build(watched as never))));
  const unread = Object.keys(params).find((key) => !asked.has(key));
  if (unread === undefined) return design;
  const hint = asked.size > 0 ? `It reads ${nearestNames(unread, asked, 8).join(", ")}.` : "It reads no parameters.";
  throw new GraftError({ message: `The model never reads the parameter ${unread}`, hint });
}

/** Gives whatever a constructor throws the line that it came from. */
function construct(build: () => unknown): unknown {
  try {
    return build();
  } catch (thrown) {
    if (thrown instanceof UsageError) throw thrown;
    const position = thrown instanceof Error ? positionInStack(thrown.stack) : undefined;
    if (thrown instanceof GraftError) throw new GraftError(thrown.diagnostics.map((first) => ({ position, ...first })));
    throw new GraftError({ message: `${String(thrown)} (while building the model)`, position }, { cause: thrown });
  }
}
