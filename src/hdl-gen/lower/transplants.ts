import type { Transplant } from "../../sim/markers.js";
import { leavesOf } from "../../sim/types.js";
import type { Word } from "../ir/program.js";
import type { TransplantFootprint } from "../state/model-state.js";
import type { Region } from "../state/region.js";
import type { Shape } from "../state/shape.js";
import { Slot, rangeOfType } from "../state/slot.js";
import { Snapshot } from "./host-values.js";
import type { HostSite, Lowering } from "./lowering.js";
import { useRegion } from "./memories.js";
import { unpack } from "./packing.js";
import { assemble } from "./signals.js";
import { UNDEFINED } from "./values.js";
import type { Value } from "./values.js";

export interface TransplantSite extends HostSite {
  readonly footprint: TransplantFootprint;
  /** The state that goes to the host and comes back. */
  readonly slots: readonly Slot[];
  readonly regions: readonly Region[];
  /** Where the host puts each leaf of the result. */
  readonly resultWords: readonly Word[];
}

export function requireEffectsAllowed(l: Lowering, what: string): void {
  if (l.process.kind === "comb") l.refuse(`${what} cannot be used in a comb`, "A comb may run more than once in a cycle. Use a clocked process.");
}

export function callTransplant(l: Lowering, call: object, transplant: Transplant, args: readonly Value[]): Value {
  const { graph, block } = l;
  requireEffectsAllowed(l, "A transplant");
  l.resized.requireRestored();
  const passed: object[] = [];
  const recipe = new Snapshot(l, passed).recipe(args, (values) => values);
  const footprint = block.use(block.model.footprint(call, transplant, passed));
  block.footprints.add(footprint);
  const { slots, regions } = sharedState(l, footprint);
  const spills = l.slots.pack(slots);
  const name = `${block.localName(footprint.name)}.result`;
  const { resultType } = transplant;
  const resultWords = (resultType ? leavesOf(resultType) : []).map(({ type }): Word => ({ name, limit: rangeOfType(type)!, open: true, initial: 0n }));
  const reloaded = [...spills.keys(), ...resultWords];
  const results = reloaded.map((word) => graph.result(word.limit, word.name));
  const site: TransplantSite = { ...l.site("transplant", recipe), footprint, slots, regions, resultWords };
  l.emit({ kind: "transplant", site, when: l.when, operands: [...recipe.nodes, ...spills.values()], spilled: [...spills.keys()], reloaded, results, position: l.position });
  let next = 0;
  for (const slot of slots) l.write(l.slots.cellOf(slot), unpack(l, slot.shape, results.slice(next, (next += block.wordsOf(slot).length)), 0));
  return resultType ? assemble(l, resultType, results.slice(next)) : UNDEFINED;
}

function sharedState(l: Lowering, footprint: TransplantFootprint): { slots: Slot[]; regions: Region[] } {
  const { block } = l;
  const slots: Slot[] = [];
  const regions: Region[] = [];
  for (const data of footprint.touched) {
    if (!block.use(data).mutable) continue;
    if (data instanceof Slot) slots.push(data);
    else if (useRegion(l, data).inRegisters) for (let index = 0; index < data.depth; index++) slots.push(block.model.word(data, index));
    else if (data.onHost ? block.cacheOf(data) : block.tableOf(data)) regions.push(data);
  }
  const fragile = slots.find(({ shape }) => holdsChangingObject(shape));
  if (fragile) l.refuse(`${fragile.name} holds an object that the process made and changes, so a transplant cannot share it`, "Create the object in a constructor.");
  return { slots, regions };
}

function holdsChangingObject(shape: Shape): boolean {
  return shape.some((option) => option.kind === "record" && (option.signature.identityMatters || [...option.fields.values()].some(holdsChangingObject)));
}
