// Builds a model with two more modules, which watch its hart and skip it ahead. One build serves every region.
import { loadModel } from "../../flow/load/load-model.js";
import { buildDesign } from "../../flow/load/model.js";
import type { Model } from "../../flow/load/model.js";
import type { CutOptions } from "../../flow/options.js";
import { hasCut } from "../../flow/run/start.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { cycle, stop } from "../../sim/effects.js";
import type { Design } from "../../sim/elaborate.js";
import { placeObjects } from "../../sim/hierarchy.js";
import { transplant } from "../../sim/markers.js";
import { Module } from "../../sim/module.js";
import { connect, input, output } from "../../sim/ports.js";
import { clocked } from "../../sim/processes.js";
import { bool } from "../../sim/types.js";
import { findContract } from "./contract.js";
import type { Contract } from "./contract.js";
import type { Decision } from "./meter.js";

/** Set only once the hardware is built, so that the compiler does not follow them into the hart and its RAM. */
export interface Hooks {
  /** Runs after the model's processes in each cycle, and is given the cycles run. A skip comes at the end of the next. */
  afterCycle?: (cycles: number) => Decision;
  skipAhead?: (warm: Contract["warm"]) => void;
}

class Watcher extends Module {
  readonly wantsSkip = output(bool);
  readonly step;

  constructor(hooks: Hooks) {
    super();
    this.step = clocked(() => {
      const decision = hooks.afterCycle!(cycle() + 1);
      this.wantsSkip.write(decision === "skip");
      if (decision === "stop") stop();
    });
  }
}

/** In hardware, its transplant brings what `warm` reaches to the host and back. */
class Skipper extends Module {
  readonly isWanted = input(bool);
  readonly skip: () => void;
  readonly step = clocked(() => {
    if (this.isWanted.read()) this.skip();
  });

  constructor(hooks: Hooks, warm: Contract["warm"]) {
    super();
    // Until then, this stands in for the hook: it shows the compiler that `warm` is called, with plain data of any form.
    hooks.skipAhead ??= (callback) => callback?.(JSON.parse("{}") as never);
    this.skip = transplant(() => hooks.skipAhead!(warm));
  }
}

/** The name of the uppermost process that the cut puts in hardware. Throws if the hart is there. */
export async function processInHardware(design: Design, options: CutOptions): Promise<string | undefined> {
  if (!hasCut(options)) return undefined;
  const { resolveMapping } = await import("../../flow/build/targets.js");
  const { hardware } = resolveMapping(design, { ...options, report: () => {} }).cut;
  const { owner } = findContract(design.places);
  if (hardware.some(({ module }) => module === owner)) {
    throw new GraftError({
      message: `The cut puts ${design.places.get(owner)!.name} in hardware, but sampling must run its hart ahead on the host`,
      hint: "Put only the timing in hardware.",
    });
  }
  const depthOf = (name: string): number => name.split(".").length;
  return hardware.map(({ name }) => name).sort((a, b) => depthOf(a) - depthOf(b))[0];
}

/** A cut takes every name beneath one that it selects, so the skipper follows the process `warmsBeside` into hardware. */
export async function buildTimed(
  model: Model,
  options: CutOptions,
  hooks: Hooks,
  warmsBeside: string | undefined,
): Promise<Design> {
  const build = typeof model === "string" ? await loadModel(model) : model;
  const withSampler = (params: never): Module => {
    const top = build(params) as Module;
    const places = placeObjects(top);
    const { owner, warm } = findContract(places);
    const [watcher, skipper] = [new Watcher(hooks), new Skipper(hooks, warm)];
    connect(watcher.wantsSkip, skipper.isWanted);
    adopt(owner, "samplingWatcher", watcher);
    const guide = warm && [...places.values()].find(({ name }) => name === warmsBeside);
    if (guide) adopt(guide.module, `${guide.name.slice(places.get(guide.module)!.name.length + 1)}.samplingSkipper`, skipper);
    else adopt(owner, "samplingSkipper", skipper);
    return top;
  };
  return buildDesign(withSampler, options);
}

function adopt(parent: object, key: string, child: Module): void {
  if (key in parent || !Reflect.set(parent, key, child))
    throw new GraftError(`Sampling cannot add its field ${key} to the model`);
}
