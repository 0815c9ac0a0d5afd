// Elements of the model's plain arrays that are not ordinary variables.
import type { Node } from "../../ir/program.js";
import type { Lowering } from "../lowering.js";
import { test } from "../values/comparisons.js";
import type { Value } from "../values/values.js";

/** For each compilation and array, the indices that cannot be written. */
const found = new WeakMap<object, Map<unknown[], number[]>>();

/** Looking at each element of a memory would take longer than compiling it. */
const LONGEST_EXAMINED = 65_536;

/** Refuses an array that has an accessor for an element. */
export function fixedIndices(l: Lowering, array: unknown[]): number[] {
  const { model } = l.block;
  if (!found.has(model)) found.set(model, new Map());
  const arrays = found.get(model)!;
  if (arrays.has(array)) return arrays.get(array)!;
  const indices: number[] = [];
  for (let i = 0; i < Math.min(array.length, LONGEST_EXAMINED); i++) {
    // Not a lookup to record: that would build the element's value in.
    const element = Object.getOwnPropertyDescriptor(array, i);
    if (element && !("value" in element))
      l.refuse(`Element ${i} of ${model.nameOf(array)} is an accessor, which hardware cannot follow`, "Use a method.");
    if (element ? !element.writable : !Object.isExtensible(array)) indices.push(i);
  }
  arrays.set(array, indices);
  return indices;
}

export function guardFixedElements(l: Lowering, array: unknown[], index: Node): void {
  const name = l.block.model.nameOf(array);
  if (Object.isFrozen(array)) l.fail(`TypeError: ${name} is frozen`);
  for (const i of fixedIndices(l, array)) l.guard(l.graph.is(index, i), `TypeError: Element ${i} of ${name} cannot be written`);
}

/** `push` and its like set the length even if they do not change it. */
export function guardFixedLength(l: Lowering, array: Value): void {
  const isFixed = (option: Value): boolean =>
    option.kind === "known" && Array.isArray(option.value) && !Object.getOwnPropertyDescriptor(option.value, "length")!.writable;
  l.guard(test(l, array, isFixed), "TypeError: The length of this array cannot be written");
}
