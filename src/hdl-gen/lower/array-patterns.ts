// `[a, b = 1, ...rest] = source`. Each element is taken only when its turn comes, so a generator runs no further than the
// pattern asks, and is then closed.
import type * as ast from "acorn";
import { append } from "./arrays.js";
import { callMethod } from "./calls.js";
import { nodeOf } from "./choose.js";
import { truthy } from "./comparisons.js";
import { iterable, spreadInto, yieldEach } from "./iteration.js";
import type { Lowering } from "./lowering.js";
import { binary } from "./operators.js";
import { bind, earlyReference } from "./patterns.js";
import type { Binding, Reference } from "./patterns.js";
import { getProperty, setProperty } from "./properties.js";
import { Cell } from "./store.js";
import { newArray } from "./temporaries.js";
import { UNDEFINED, known, optionsOf } from "./values.js";
import type { Value } from "./values.js";

export function bindArray(l: Lowering, pattern: ast.ArrayPattern, value: Value, binding: Binding): void {
  const source = iterable(l, value);
  if (optionsOf(source).some((option) => option.kind === "iteration"))
    return bindYields(l, pattern, source, binding && "on some paths");
  const restFrom = (start: number): Value => {
    const all = newArray(l, []);
    spreadInto(l, all, source);
    return callMethod(l, all, "slice", [known(start)]);
  };
  // An iterator that has ended stays so, even if a default then lengthens the array.
  const mayGrow = pattern.elements.some((element) => element?.type === "AssignmentPattern" && element.right.type !== "Literal");
  let hasEnded = l.graph.false;
  pattern.elements.forEach((element, i) => {
    const target = element ? earlyReference(l, element) : undefined;
    const isRest = element?.type === "RestElement";
    const take = (): Value => (isRest ? restFrom(i) : getProperty(l, source, known(i)));
    const value = element && l.branch(hasEnded, () => (isRest ? newArray(l, []) : UNDEFINED), take);
    if (mayGrow) hasEnded = l.graph.or(hasEnded, truthy(l, binary(l, ">=", known(i), getProperty(l, source, known("length")))));
    if (element) bind(l, element, value!, binding, target);
  });
}

/** Which element a `yield` fills may depend on the path, so a cell counts those that are filled. */
function bindYields(l: Lowering, { elements }: ast.ArrayPattern, source: Value, binding: Binding): void {
  if (elements.length === 0) return;
  const [filled, rest] = [new Cell("", known(0)), newArray(l, [])];
  const targets = elements.map(() => keptReference(l));
  const whenAt = (count: Value, position: number, action: () => void): void =>
    void l.branch(l.graph.is(nodeOf(l.graph, count), position), action);
  const fill = (position: number, value: Value): void => {
    const element = elements[position];
    if (element) bind(l, element, element.type === "RestElement" ? rest : value, binding, targets[position]!.recall());
    l.write(filled, known(position + 1));
    targets[position + 1]?.keep(elements[position + 1]);
  };
  targets[0]!.keep(elements[0]);
  l.withTarget((done) => {
    yieldEach(l, source, (value) => {
      const count = l.read(filled);
      elements.forEach((element, position) =>
        whenAt(count, position, () => {
          if (element?.type === "RestElement") return append(l, rest, value);
          fill(position, value);
          if (position === elements.length - 1) l.jump(done);
        }),
      );
    });
    elements.forEach((_, position) => whenAt(l.read(filled), position, () => fill(position, UNDEFINED)));
  });
}

/** A target such as `a[i]` is evaluated before the generator resumes, and assigned to after it has yielded. */
function keptReference(l: Lowering): { keep(element?: ast.Pattern | null): void; recall(): Pick<Reference, "set"> | undefined } {
  const [holder, key] = [new Cell(""), new Cell("")];
  let isMember = false;
  return {
    keep(element) {
      const reference = element && earlyReference(l, element);
      if (!reference) return;
      isMember = true;
      l.write(holder, reference.holder);
      l.write(key, reference.key);
    },
    recall: () => (isMember ? { set: (value) => setProperty(l, l.read(holder), l.read(key), value) } : undefined),
  };
}
