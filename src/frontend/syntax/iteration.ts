// Spread, destructuring and the like, over arrays, strings and generators.
import { hasIterator, iteratesByIndex } from "../heap/array-kinds.js";
import { accessTo, append, elementsOfArray, possibleElements, readElement } from "../heap/arrays.js";
import { LONGEST_TEMPORARY, VARYING_LENGTH, newArray } from "../heap/temporaries.js";
import { GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { choose, either, fillHole } from "../values/choose.js";
import { describe } from "../values/describe.js";
import { ABSENT, UNDEFINED, known, optionsOf } from "../values/values.js";
import type { GeneratorCall, Value } from "../values/values.js";
import { runFunction } from "./calls.js";

export function markUsed(l: Lowering, { used }: GeneratorCall): void {
  if (l.read(used) !== used.initial)
    l.refuse("A generator can be iterated only once in hardware", "Call the generator function again.");
  l.write(used, known(true));
}

/** An array, or a call of a generator. */
export function iterable(l: Lowering, value: Value): Value {
  return l.each(value, (option) => {
    if (option.kind === "known" && typeof option.value === "string") return newArray(l, Array.from(option.value, known));
    if (option.kind === "generator" || iteratesByIndex(l, option)) return option;
    if (option.kind === "absent" || option.kind === "host") l.refuseValue(option, "");
    if (!hasIterator(option)) l.fail(`TypeError: ${describe(option)} is not iterable`);
    const iterator = l.callMethod(option, Symbol.iterator, []);
    return iterator.kind === "generator"
      ? iterator
      : l.refuseValue(iterator, "Only arrays and generators can be iterated in hardware");
  });
}

/** Like an array's iterator, this reads the length again before each element. */
function eachElement(l: Lowering, array: Value, consume: (value: Value) => void): void {
  for (let i = 0; ; i++) {
    const [access, index] = [accessTo(l, array)!, l.graph.constant(i)];
    if (access.length > LONGEST_TEMPORARY)
      l.refuse(
        `This uses all ${access.length} elements of ${access.name} at once, and the limit is ${LONGEST_TEMPORARY}`,
        "Use a loop with an index.",
      );
    if (i >= access.length) return;
    l.branch(l.graph.lt(index, access.count), () => consume(readElement(l, access, index)));
  }
}

const CLOSING = "This generator was left early, and its finally block then yields, returns, breaks or throws";
const CLOSING_HINT = "Let the finally block run to its end.";

/** Runs the `finally` blocks of a generator that its consumer is leaving. They may not jump out, which would undo that. */
function close(l: Lowering, cleanups: Lowering["cleanups"], handlers: Lowering["handlers"]): void {
  const [depth, parked] = [l.cleanups.length, l.targets.map(({ arrivals }) => arrivals.length)];
  const consumerHandlers = l.handlers.splice(0, Infinity, ...handlers);
  l.cleanups.push(...cleanups);
  try {
    l.unwind(depth);
  } finally {
    l.cleanups.length = depth;
    l.handlers.splice(0, Infinity, ...consumerHandlers);
  }
  const closed = l.state;
  for (const stray of l.targets.flatMap(({ arrivals }, i) => arrivals.splice(parked[i]!)))
    l.runFrom(stray, () => l.fail(CLOSING, CLOSING_HINT));
  l.state = closed;
}

/** Passes each value to `consume`, and gives a generator's result. A generator's body runs in place, around `consume`. */
export function yieldEach(l: Lowering, source: Value, consume: (value: Value) => void): Value {
  const { scope, frame } = l;
  const [handlerCount, cleanupCount] = [l.handlers.length, l.cleanups.length];
  let isClosing = false;
  const onYield = (value: Value): void => {
    if (isClosing) l.fail(CLOSING, CLOSING_HINT);
    const [handlers, cleanups] = [[...l.handlers], l.cleanups.splice(cleanupCount)];
    // What the consumer throws is not the generator's to catch.
    l.handlers.length = handlerCount;
    if (cleanups.length > 0)
      l.cleanups.push(() => {
        isClosing = true;
        try {
          close(l, cleanups, handlers);
        } finally {
          isClosing = false;
        }
      });
    try {
      l.within(scope, () => consume(value), frame);
    } finally {
      l.handlers.splice(0, Infinity, ...handlers);
      l.cleanups.splice(cleanupCount, Infinity, ...cleanups);
    }
    void l.alive;
  };
  return l.each(iterable(l, source), (option) => {
    if (option.kind !== "generator") return (eachElement(l, option, consume), UNDEFINED);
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
  if (optionsOf(source).some((option) => option.kind === "generator")) {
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
