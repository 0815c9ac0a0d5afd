// Spread, destructuring and the like, over arrays, strings and generators.
import { accessTo, append, elementsOfArray, possibleElements, readElement } from "./arrays.js";
import { callMethod, runFunction } from "./calls.js";
import { choose, either, fillHole } from "./choose.js";
import type { Lowering } from "./lowering.js";
import { describe } from "./operators.js";
import { GROWTH_HINT } from "./packing.js";
import { methodOf } from "./properties.js";
import { LONGEST_TEMPORARY, VARYING_LENGTH, newArray } from "./temporaries.js";
import { ABSENT, UNDEFINED, isNullish, known, optionsOf } from "./values.js";
import type { Iteration, Value } from "./values.js";

export function markUsed(l: Lowering, { used }: Iteration): void {
  if (l.read(used) !== used.initial)
    l.refuse("A generator can be iterated only once in hardware", "Call the generator function again.");
  l.write(used, known(true));
}

/** An array, or a call of a generator. */
export function iterable(l: Lowering, value: Value): Value {
  return l.each(value, (option) => {
    if (option.kind === "known" && typeof option.value === "string") return newArray(l, Array.from(option.value, known));
    if (option.kind === "iteration" || accessTo(l, option)) return option;
    if (option.kind === "absent" || option.kind === "host") l.refuseValue(option, "");
    if (isNullish(option) || !methodOf(option, Symbol.iterator)) l.fail(`TypeError: ${describe(option)} is not iterable`);
    const iterator = callMethod(l, option, Symbol.iterator, []);
    return iterator.kind === "iteration"
      ? iterator
      : l.refuseValue(iterator, "Only arrays and generators can be iterated in hardware");
  });
}

function eachElement(l: Lowering, array: Value, consume: (value: Value) => void): void {
  const { length, name } = accessTo(l, array)!;
  if (length > LONGEST_TEMPORARY)
    l.refuse(
      `This uses all ${length} elements of ${name} at once, and the limit is ${LONGEST_TEMPORARY}`,
      "Use a loop with an index.",
    );
  for (let i = 0; i < length; i++) {
    const [access, index] = [accessTo(l, array)!, l.graph.constant(i)];
    l.branch(l.graph.lt(index, access.count), () => consume(readElement(l, access, index)));
  }
}

/** Passes each value to `consume`, and gives a generator's result. A generator's body runs in place, around `consume`. */
export function yieldEach(l: Lowering, source: Value, consume: (value: Value) => void): Value {
  const { scope, frame } = l;
  const handlerCount = l.handlers.length;
  const onYield = (value: Value): void => {
    // What the consumer throws is not the generator's to catch.
    const generatorHandlers = l.handlers.splice(handlerCount);
    try {
      l.within(scope, () => consume(value), frame);
    } finally {
      l.handlers.push(...generatorHandlers);
    }
    void l.alive;
  };
  return l.each(iterable(l, source), (option) => {
    if (option.kind !== "iteration") return (eachElement(l, option, consume), UNDEFINED);
    markUsed(l, option);
    return runFunction(l, option.callee, option.self, option.args, { onYield });
  });
}

/** Everything that a value yields. Without `padding`, the count must be the same on every path. */
export function spread(l: Lowering, value: Value, padding?: Value): Value[] {
  const source = iterable(l, value);
  const access = padding && accessTo(l, source);
  if (access && access.count.op !== "constant") {
    return possibleElements(l, access).map((element, i) =>
      either(l.graph, l.graph.lt(l.graph.constant(i), access.count), fillHole(l.graph, element), padding),
    );
  }
  if (optionsOf(source).some((option) => option.kind === "iteration")) {
    const collected = newArray(l, []);
    yieldEach(l, source, (item) => append(l, collected, item));
    return elementsOfArray(l, collected)!;
  }
  const lists = optionsOf(source).map((option) => elementsOfArray(l, option)!);
  if (source.kind !== "choice") return lists[0]!;
  if (lists.some((list) => list.length !== lists[0]!.length)) l.refuse(VARYING_LENGTH, GROWTH_HINT);
  return lists[0]!.map((_, i) =>
    choose(
      l.graph,
      source.index,
      lists.map((list) => list[i] ?? ABSENT),
    ),
  );
}

/** Adds everything that a value yields to an array. The count may vary. */
export function spreadInto(l: Lowering, array: Value, value: Value): void {
  const source = iterable(l, value);
  const counts = new Set(optionsOf(source).map((option) => accessTo(l, option)?.count));
  if (counts.size === 1 && [...counts][0]?.op === "constant") for (const item of spread(l, source)) append(l, array, item);
  else yieldEach(l, source, (item) => append(l, array, item));
}
