// A field that a transplant may change comes back holding a new copy of its object. An operand that was evaluated before the
// call still has the old one, which must not be used.
import type { Node } from "../../ir/program.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { nodeOf } from "../values/choose.js";
import { known, optionsOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";

export function supersede(l: Lowering, object: Temporary): void {
  l.hasSuperseded = true;
  l.write((object.superseded ??= new Cell("", known(false), object.allocatedAt)), known(true));
}

export function requireCurrent(l: Lowering, { superseded }: Temporary, when: Node = l.graph.true): void {
  if (!superseded) return;
  l.guard(
    l.graph.and(when, nodeOf(l.graph, l.read(superseded))),
    "This uses an object that a transplant has just had a copy of",
    "Keep the transplant's result in a variable, then use that.",
  );
}

/** For operands that are about to be passed on, and all that they hold. */
export function requireAllCurrent(l: Lowering, values: readonly Value[]): void {
  if (!l.hasSuperseded) return;
  const { graph } = l;
  const open = new Set<Temporary>();
  const visit = (value: Value, reached: Node): void =>
    optionsOf(value).forEach((option, i) => {
      if (option.kind !== "temporary" || open.has(option)) return;
      const when = value.kind === "choice" ? graph.and(reached, graph.is(value.index, i)) : reached;
      requireCurrent(l, option, when);
      open.add(option);
      for (const cell of option.properties.values()) visit(l.read(cell), when);
      open.delete(option);
    });
  for (const value of values) visit(value, graph.true);
}
