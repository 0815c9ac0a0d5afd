// `new DataView(x.buffer, x.byteOffset, x.byteLength)` shows the bytes of `x` alone, however many other views its buffer has.
import type * as ast from "acorn";
import { staticKey } from "../../syntax.js";
import type { Site } from "../objects.js";
import type { Operations } from "../operations.js";
import { ValueSet } from "../solver.js";
import type { Values } from "../solver.js";
import { view } from "./arrays.js";

/** The makers of views whose third argument counts bytes. */
const BYTE_VIEWS = /^(DataView|(Uint8|Int8|Uint8Clamped)Array|Buffer\.from)$/;

/** Undefined unless it is a chain of names, which is the same object each time. */
function pathOf(node: ast.AnyNode | undefined): string | undefined {
  if (node?.type === "ThisExpression" || node?.type === "Identifier") return node.type === "Identifier" ? node.name : "this";
  const [holder, key] = node?.type === "MemberExpression" ? [pathOf(node.object), staticKey(node.property, node.computed)] : [];
  return holder && key && `${holder}.${key}`;
}

/** The view that a call takes a part of, and how many bytes of it, which is 0 for all that it has. */
export function windowIn(call: ast.CallExpression | ast.NewExpression): { view: ast.Expression; bytes: number } | undefined {
  const [buffer, offset, length] = call.arguments;
  if (buffer?.type !== "MemberExpression" || !BYTE_VIEWS.test(pathOf(call.callee) ?? "")) return undefined;
  const path = pathOf(buffer.object);
  if (!path || pathOf(buffer) !== `${path}.buffer` || pathOf(offset) !== `${path}.byteOffset`) return undefined;
  const isWhole = [`${path}.byteLength`, `${path}.length`].includes(pathOf(length)!);
  const bytes = isWhole ? 0 : length?.type === "Literal" ? length.value : undefined;
  return typeof bytes === "number" ? { view: buffer.object as ast.Expression, bytes } : undefined;
}

/** What stands for the buffer in such a call. */
export function bufferWithin(ops: Operations, views: Values, bytes: number, site: Site): ValueSet {
  const buffers = new ValueSet();
  ops.eachObject(views, (shown) => {
    const [live] = shown.members;
    const fits = ArrayBuffer.isView(live) ? bytes <= live.byteLength : bytes === 0 && shown.isBinary;
    if (fits) ops.solver.flow(view(ops, ops.allocate(site, "window", ArrayBuffer.prototype), shown), buffers);
    else ops.load(shown, "buffer", site, buffers);
  });
  return buffers;
}
