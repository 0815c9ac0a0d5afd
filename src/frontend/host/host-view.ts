// Keeps the objects that hardware made looking the same to `final` processes and transplants as they do in software.
import { keyFor } from "../../reflect/points-to/objects.js";
import type { AbstractObject } from "../../reflect/points-to/objects.js";
import { ANY_STRING } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import { positionOf } from "../../reflect/points-to/usage.js";
import type { Mark, Usage } from "../../reflect/points-to/usage.js";
import type { BlockState } from "../block-state.js";
import type { TransplantFootprint } from "../facts/footprint.js";
import { recordsIn } from "../facts/shape.js";
import type { RecordOption } from "../facts/shape.js";
import type { Slot } from "../facts/slot.js";
import type { InBlock, Lowering } from "../lowering.js";
import { Refusal } from "../refusal.js";
import { markChanged } from "../values/identity.js";
import { optionsOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";

export function isMarked({ block }: InBlock, { touches }: Usage, copy: AbstractObject, mark: Mark): boolean {
  return block.model.host.ask(block.group, () => touches.get(copy)?.marks?.get(mark));
}

export function mayChange(l: InBlock, usage: Usage, record: RecordOption): boolean {
  const { host } = l.block.model;
  const copy = host.copyOf(record);
  return host.ask(l.block.group, () => usage.touches.get(copy)?.writes !== undefined) || isMarked(l, usage, copy, "disturbed");
}

/** Asks for serial numbers where the host's code could tell copies apart, and refuses an order of keys that hardware loses. */
export function showTo(l: InBlock, usage: Usage, slot: Slot): void {
  const { model } = l.block;
  const { host } = model;
  host.admit(slot);
  host.solve();
  for (const record of slot.home.kind === "local" ? [] : recordsIn(slot.shape)) {
    const copy = host.copyOf(record);
    if (isMarked(l, usage, copy, "compared") || mayChange(l, usage, record)) markChanged(l, record.signature);
    if (record.isArray || !isMarked(l, usage, copy, "listed")) continue;
    const loose = [...record.fields.keys()].find((key) => l.block.use(model.lateAdditions(key)).mutable);
    if (!loose) continue;
    throw new Refusal({
      message: `This may list the keys of an object in ${slot.name}, and hardware does not keep the place of ${loose} among them`,
      position: positionOf(usage.touches.get(copy)!.marks!.get("listed")) ?? slot.writtenAt,
      notes: [{ message: "hardware stores the object here", position: slot.writtenAt }],
      hint: "Give the object all its properties where it is created.",
    });
  }
}

export function showToFinals(block: BlockState, slot: Slot): void {
  block.shown.add(slot);
  showTo({ block }, block.model.host.finals.usage, slot);
}

/** A transplant's argument, as the points-to analysis sees it. `path` is its place among the arguments. */
export function asPassed(l: Lowering, footprint: TransplantFootprint, value: Value, path: string): Values {
  const { heap } = l.block.model.host;
  const abstract = (option: Value): Values => {
    if (option.kind === "known") return heap.of(option.value);
    if (option.kind === "host") return option.type === "number" ? undefined : ANY_STRING;
    if (option.kind !== "temporary") return undefined;
    const copy = passedCopy(l, footprint, option, path);
    for (const [key, cell] of option.properties)
      heap.put(copy, keyFor(key), asPassed(l, footprint, l.read(cell), `${path} ${String(keyFor(key))}`));
    return copy;
  };
  return heap.solver.union(...optionsOf(value).map(abstract));
}

function passedCopy(l: Lowering, { passedCopies }: TransplantFootprint, { prototype }: Temporary, path: string): AbstractObject {
  if (!passedCopies.has(path)) passedCopies.set(path, new Map());
  const byClass = passedCopies.get(path)!;
  if (!byClass.has(prototype)) byClass.set(prototype, l.block.model.host.newCopy(prototype));
  return byClass.get(prototype)!;
}
