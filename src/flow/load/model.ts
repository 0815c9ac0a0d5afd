import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import { unifyTypedArrays } from "../../reflect/realms.js";
import { nearestNames } from "../../reflect/suggestions.js";
import { whileBuilding } from "../../sim/effects.js";
import { elaborate } from "../../sim/elaborate.js";
import type { Design } from "../../sim/elaborate.js";
import { Module } from "../../sim/module.js";
import { requireKnownOptions } from "../option-names.js";
import { prepareImports } from "../run/imports.js";
import { loadModel } from "./load-model.js";
import { explainThrown } from "./model-errors.js";
import { prepareProbes } from "./probes.js";
import type { ProbeOptions } from "./probes.js";

export type Parameters = Readonly<Record<string, unknown>>;

/** The path of a model file, or such a file's default export. */
export type Model = string | ((params: never) => Module);

export interface ModelOptions extends ProbeOptions {
  readonly params?: Parameters;
  /** Receives the model's standard output. */
  readonly output?: (text: string) => void;
  /** Receives progress lines, notes and warnings. They are dropped by default. */
  readonly report?: (line: string) => void;
}

export const writeToStandardOutput = (text: string): void => void process.stdout.write(text);

export async function buildDesign(model: Model, options: ModelOptions): Promise<Design> {
  requireKnownOptions(options);
  unifyTypedArrays();
  const { params = {}, output = writeToStandardOutput, report, ...probing } = options;
  const build = typeof model === "string" ? await loadModel(model, report) : model;
  if (typeof build !== "function")
    throw new UsageError("A model is the path of a file, or a function that returns the top module");
  const asked = new Set<string>();
  const ask = <Key>(key: Key): Key => {
    if (typeof key === "string") asked.add(key);
    return key;
  };
  const watched = new Proxy(
    { ...params },
    {
      get: (target, key) => Reflect.get(target, ask(key)) as unknown,
      has: (target, key) => Reflect.has(target, ask(key)),
    },
  );
  const attachProbes = await prepareProbes(probing, report);
  const buildWithProbes = (): unknown => {
    const top = build(watched as never);
    if (top instanceof Module) attachProbes(top);
    return top;
  };
  const design = elaborate(() => construct(() => whileBuilding(output, buildWithProbes)));
  const unread = Object.keys(params).find((key) => !asked.has(key));
  if (unread === undefined) return prepareImports(design).then(() => design);
  const names = nearestNames(unread, asked, 8);
  const hint = names.length > 0 ? `It reads ${names.join(", ")}. The nearest is ${names[0]}.` : "It reads no parameters.";
  throw new GraftError({ message: `The model never reads the parameter ${unread}`, hint });
}

function construct(build: () => unknown): unknown {
  try {
    return build();
  } catch (thrown) {
    throw explainThrown(thrown, "while building the model");
  }
}
