// `[a, b = 1, ...rest] = source`. Each element is taken only when its turn comes, so a generator runs no further than the
// pattern asks, and is then closed.
import type * as ast from "acorn";
import { append } from "../heap/arrays.js";
import { getProperty, setProperty } from "../heap/properties.js";
import { newArray } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { nodeOf } from "../values/choose.js";
import { truthy } from "../values/comparisons.js";
import { binary } from "../values/operators.js";
import { UNDEFINED, known, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import { iterable, spreadInto, yieldEach } from "./iteration.js";
import type { Binding } from "./patterns.js";
import { earlyReference } from "./references.js";
import type { Reference } from "./references.js";

export function bindArray(l: Lowering, pattern: ast.ArrayPattern, value: Value, binding: Binding): void {
  const source = iterable(l, value);
  if (optionsOf(source).some((option) => option.kind === "generator"))
    return bindYields(l, pattern, source, binding && "on some paths");
  const restFrom = (start: number): Value => {
    const all = newArray(l, []);
    spreadInto(l, all, source);
    return l.callMethod(all, "slice", [known(start)]);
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
    if (element) l.bind(element, value!, binding, target);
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
    if (element) l.bind(element, element.type === "RestElement" ? rest : value, binding, targets[position]!.recall());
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
