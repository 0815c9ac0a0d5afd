// Recognises `Phase.Load` in the source, so that the Verilog can name the constant. A loader may have put the number in its place.
import { readFileSync } from "node:fs";
import type * as ast from "acorn";
import type { Enumeration } from "../../ir/program.js";
import type { Lowering } from "../lowering.js";
import { isFixed } from "../values/values.js";
import type { Value } from "../values/values.js";

const MEMBER = /^(?:\w+\.)*([A-Z]\w*)\.([A-Za-z]\w*)\b(?![.([])/;
const LONGEST_MEMBER = 200;

interface Seen {
  readonly lines: Map<string, readonly string[]>;
  readonly enumerations: Map<string, Enumeration>;
  readonly members: Map<ast.Node, { readonly enumeration: Enumeration; readonly member: string } | undefined>;
}

/** For each compilation. */
const seenIn = new WeakMap<object, Seen>();

/** `value` is what the node has evaluated to. */
export function withEnumeration(l: Lowering, node: ast.Literal | ast.MemberExpression, value: Value): Value {
  if (!isFixed(value) || !Number.isSafeInteger(value.value)) return value;
  const { model } = l.block;
  if (!seenIn.has(model)) seenIn.set(model, { lines: new Map(), enumerations: new Map(), members: new Map() });
  const seen = seenIn.get(model)!;
  if (!seen.members.has(node)) seen.members.set(node, memberAt(l, node, seen));
  const found = seen.members.get(node);
  if (!found) return value;
  const { enumeration, member } = found;
  if (!enumeration.members.has(BigInt(value.value as number))) enumeration.members.set(BigInt(value.value as number), member);
  return { kind: "known", value: value.value, enumeration };
}

function memberAt(
  l: Lowering,
  node: ast.Literal | ast.MemberExpression,
  { lines, enumerations }: Seen,
): ReturnType<Seen["members"]["get"]> {
  const { file, line, column } = l.frame!.code.positionOf(node);
  if (!lines.has(file)) lines.set(file, linesOf(file));
  const [, name, member] = MEMBER.exec(lines.get(file)![line - 1]?.slice(column - 1, column + LONGEST_MEMBER) ?? "") ?? [];
  if (!name || !member || (node.type === "MemberExpression" && (node.property as ast.Identifier).name !== member))
    return undefined;
  if (!enumerations.has(name)) enumerations.set(name, { name, members: new Map() });
  return { enumeration: enumerations.get(name)!, member };
}

function linesOf(file: string): string[] {
  try {
    return /\.[cm]?[jt]sx?$/.test(file) ? readFileSync(file, "utf8").split("\n") : [];
  } catch {
    // The code may have come from no file.
    return [];
  }
}
