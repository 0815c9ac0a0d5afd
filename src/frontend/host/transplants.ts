import type { Register } from "../../ir/program.js";
import type { AbstractObject } from "../../reflect/points-to/objects.js";
import type { Transplant } from "../../sim/markers.js";
import { leavesOf } from "../../sim/types.js";
import type { TransplantFootprint } from "../facts/footprint.js";
import type { Region } from "../facts/region.js";
import { recordsIn } from "../facts/shape.js";
import { Slot, rangeOfType } from "../facts/slot.js";
import { useRegion } from "../heap/memories.js";
import { signatureOf, unpack } from "../heap/packing.js";
import { assemble } from "../heap/signals.js";
import { supersede } from "../heap/superseded.js";
import type { HostSite, Lowering } from "../lowering.js";
import { UNDEFINED, optionsOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";
import { noteEscape } from "./escaped-copies.js";
import type { EscapedCopy } from "./escaped-copies.js";
import { Snapshot } from "./host-values.js";
import { asPassed, isMarked, mayChange, showTo } from "./host-view.js";

export interface TransplantSite extends HostSite {
  readonly footprint: TransplantFootprint;
  /** The state that goes to the host and comes back. */
  readonly slots: readonly Slot[];
  readonly regions: readonly Region[];
  /** For each argument, the objects in it that hardware made. */
  readonly escapedCopies: readonly (readonly EscapedCopy[])[];
  /** Where the host puts each leaf of the result. */
  readonly resultRegisters: readonly Register[];
  /** Whether a `catch` or a `finally` would run in software if it threw. */
  readonly isInsideTry: boolean;
}

export function requireEffectsAllowed(l: Lowering, what: string): void {
  if (l.process.kind === "comb")
    l.refuse(`${what} cannot be used in a comb`, "A comb may run more than once in a cycle. Use a clocked process.");
}

export function callTransplant(l: Lowering, call: object, transplant: Transplant, args: readonly Value[]): Value {
  const { graph, block } = l;
  requireEffectsAllowed(l, "A transplant");
  l.resized.requireRestored();
  const decoder = new Snapshot(l, []).decoder(args, (values) => values);
  const footprint = block.use(block.model.footprint(call, transplant));
  footprint.pass(args.map((arg, i) => asPassed(l, footprint, arg, String(i))));
  block.model.trace(footprint);
  block.footprints.add(footprint);
  const { slots, regions } = sharedState(l, footprint);
  const spills = l.slots.pack(slots);
  const made = args.map((arg) => [...madeObjectsIn(l, [arg])]);
  requireDistinct(l, footprint, made.flat(), slots);
  const escapedCopies = made.map((objects) => objects.map((object) => noteEscape(l, object)));
  const name = `${block.localName(footprint.name)}.result`;
  const { resultType } = transplant;
  const resultRegisters = (resultType ? leavesOf(resultType) : []).map(({ type }): Register => ({
    name,
    limit: rangeOfType(type)!,
    isHostWritable: true,
    initial: 0n,
  }));
  const reloaded = [...spills.keys(), ...resultRegisters];
  const results = reloaded.map((register) => graph.result(register.limit, register.name));
  const isInsideTry = l.handlers.length + l.cleanups.length > 0;
  const site: TransplantSite = {
    ...l.site("transplant", decoder),
    footprint,
    slots,
    regions,
    escapedCopies,
    resultRegisters,
    isInsideTry,
  };
  l.emit({
    kind: "transplant",
    site,
    when: graph.true,
    operands: [...decoder.nodes, ...spills.values()],
    spilled: [...spills.keys()],
    reloaded,
    results,
    position: l.position,
  });
  const shown = madeObjectsIn(
    l,
    slots.map((slot) => l.slots.read(slot)),
  );
  let next = 0;
  for (const slot of slots) {
    const words = results.slice(next, (next += block.registersOf(slot).length));
    if (!mustReload(l, slot, footprint, args)) continue;
    if (recordsIn(slot.shape).length > 0) for (const object of shown) object.shownAs ??= signatureOf(l, object);
    l.write(l.slots.cellOf(slot), unpack(l, slot.shape, words, 0));
  }
  return resultType ? assemble(l, resultType, results.slice(next)) : UNDEFINED;
}

function sharedState(l: Lowering, footprint: TransplantFootprint): { slots: Slot[]; regions: Region[] } {
  const { block } = l;
  const slots: Slot[] = [];
  const regions: Region[] = [];
  for (const data of footprint.touched) {
    if (!block.use(data).mutable) continue;
    // The host must be able to read an array that hardware has turned out to change.
    if (!(data instanceof Slot)) data.makeHostWritable();
    if (data instanceof Slot) slots.push(data);
    else if (useRegion(l, data).inRegisters)
      for (let index = 0; index < data.depth; index++) slots.push(block.model.word(data, index));
    else if (block.memoryOf(data)) regions.push(Object.assign(data, { isTransplanted: true }));
  }
  return { slots, regions };
}

/** Objects that come back from the host are new copies, so nothing may go on using the old ones. */
function mustReload(l: Lowering, slot: Slot, footprint: TransplantFootprint, args: readonly Value[]): boolean {
  const { name } = footprint;
  const records = recordsIn(slot.shape);
  if (records.length === 0) return true;
  showTo(l, footprint.usage, slot);
  if (!slot.isHostWritable && !records.some((record) => mayChange(l, footprint.usage, record))) return false;
  if (records.some(({ signature }) => signature.isShared))
    l.refuse(
      `${slot.name} holds an object that the process made and keeps in two places, so a transplant cannot change it`,
      "Create the object in a constructor.",
    );
  const stored = madeObjectsIn(l, [l.slots.read(slot)]);
  const inVariables = madeObjectsIn(l, [...variablesInUse(l), ...args]);
  if ([...stored].some((object) => inVariables.has(object))) {
    l.refuse(
      `${name} may change ${slot.name}, while a variable holds the same object`,
      "Read the field again after the call, or create the object in a constructor.",
    );
  }
  // The copy that comes back is no longer the object that another field holds.
  const elsewhere = madeObjectsIn(
    l,
    l.slots.used.filter((other) => other !== slot).map((other) => l.slots.read(other)),
  );
  if ([...stored].some((object) => elsewhere.has(object))) l.slots.pack();
  for (const object of stored) supersede(l, object);
  return true;
}

/** Arguments arrive as copies, which must not be compared with each other or with the fields that they came from. */
function requireDistinct(
  l: Lowering,
  footprint: TransplantFootprint,
  passed: readonly Temporary[],
  slots: readonly Slot[],
): void {
  if (passed.length === 0) return;
  const copies = [...footprint.passedCopies.values()].flatMap((byClass) => [...byClass.values()]);
  const isWritten = (): boolean => copies.some((copy) => footprint.usage.touches.get(copy)?.writes);
  if (new Set(passed).size < passed.length && l.block.model.host.ask(l.block.group, isWritten))
    l.refuse(`${footprint.name} may change its arguments, and would get two copies of one object`, "Pass the object once.");
  const isCompared = (copy: AbstractObject): boolean => isMarked(l, footprint.usage, copy, "compared");
  if (!copies.some(isCompared)) return;
  const compared = slots.filter(({ shape }) => recordsIn(shape).some((record) => isCompared(l.block.model.host.copyOf(record))));
  const seen = madeObjectsIn(
    l,
    compared.map((slot) => l.slots.read(slot)),
  );
  for (const object of passed) {
    if (seen.has(object))
      l.refuse(
        `${footprint.name} may compare objects, and would get two copies of one that the process made`,
        "Compare them before the call, or pass an id.",
      );
    seen.add(object);
  }
}

function variablesInUse(l: Lowering): Value[] {
  const scopes = new Set(l.openScopes);
  for (const scope of scopes) scopes.add(scope?.parent);
  return [...scopes].flatMap((scope) => Array.from(scope?.variables.values() ?? [], (cell) => l.read(cell)));
}

function madeObjectsIn(l: Lowering, values: readonly Value[]): Set<Temporary> {
  const madeIn = (value: Value): Temporary[] => optionsOf(value).filter((option) => option.kind === "temporary");
  const found = new Set(values.flatMap(madeIn));
  for (const { properties } of found)
    for (const cell of properties.values()) for (const inner of madeIn(l.read(cell))) found.add(inner);
  return found;
}
