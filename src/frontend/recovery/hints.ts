// Writes out the transplant that would take the place of code that does not compile. Pasting it must give what the
// original gives in Node, so there is code only where every type is certain. Any other hint says the way out in words.
import { existsSync } from "node:fs";
import type * as ast from "acorn";
import { formatPosition } from "../../reflect/diagnostics.js";
import type { Diagnostic, SourcePosition } from "../../reflect/diagnostics.js";
import { FRACTION_HINT, USE_TRANSPLANT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { lookUp } from "../syntax/variables.js";
import { isKnownPrimitive, isLiveObject, optionsOf } from "../values/values.js";
import type { Value } from "../values/values.js";
import type { Call } from "./operations.js";
import { isSuggested, poisonIn, suggested } from "./poison.js";
import { findWritten } from "./written-source.js";

const LONGEST_LINE = 120;
const INTEGER = "sint(53)";

/** The built-ins whose every result a transplant can return. */
const RESULT_TYPES = new Map<unknown, string>([
  ...[Map, Set].flatMap(({ prototype }) => [prototype.has, prototype.delete]).map((fn) => [fn, "bool"] as const),
  [RegExp.prototype.test, "bool"],
  [existsSync, "bool"],
  [Date.now, INTEGER],
  [process.hrtime.bigint, "uint(64)"],
]);
const ROUNDINGS = new Set<unknown>([Math.floor, Math.ceil, Math.round, Math.trunc]);
const OPERATOR_NAMES: Partial<Record<string, string>> = {
  "<": "isLess",
  "<=": "isAtMost",
  ">": "isGreater",
  ">=": "isAtLeast",
  "|": "or",
  "&": "and",
  "^": "xor",
  "<<": "shiftLeft",
  ">>": "shiftRight",
  ">>>": "shiftUnsigned",
};

interface Suggestion {
  /** Names for the field, best first. */
  readonly names: readonly string[];
  readonly resultType: string | undefined;
  readonly args: readonly Value[];
  readonly source: string;
  readonly replaced: string;
  /** Where that stands, if it may not be where the refusal points. */
  readonly at: SourcePosition | undefined;
  body(parameters: readonly string[]): string;
  replacement(field: string): string;
}

/** Undefined for an object, of which a transplant might get only a copy. */
function annotationOf(value: Value): string | undefined {
  const types = optionsOf(value).map((option) => {
    if (isKnownPrimitive(option)) return option.value === null ? "null" : typeof option.value;
    return option.kind === "scalar" || (option.kind === "host" && option.type !== "object") ? option.type : undefined;
  });
  return types.includes(undefined) || poisonIn(value) ? undefined : [...new Set(types)].join(" | ");
}

/** The instance of one of the user's classes that `this` is here, if there is one to add a field to. */
function ownerOfCode(l: Lowering): object | undefined {
  const self = lookUp(l, "this");
  const [first] = self ? optionsOf(self) : [];
  const isInstance = (option: Value): boolean =>
    isLiveObject(option) && typeof option.value === "object" && /^class\b/.test(String(option.value.constructor));
  return self && optionsOf(self).every(isInstance) && isLiveObject(first!) ? first.value : undefined;
}

function hintFor(
  l: Lowering,
  { names, resultType, args, source, replaced, at, body, replacement }: Suggestion,
): string | undefined {
  const owner = ownerOfCode(l);
  const types = args.map(annotationOf);
  const isInPackage = /[\\/]node_modules[\\/]/.test(l.frame!.code.script.file);
  if (l.process.kind === "comb" || isInPackage || types.includes(undefined) || (!owner && /^this\b/.test(body([]))))
    return undefined;
  const stem = /^(value|x\d)\b/.test(body([])) ? "argument" : args.length === 1 ? "value" : "x";
  const parameters = args.map((_, i) => (args.length === 1 ? stem : `${stem}${i + 1}`));
  const lambda = `(${parameters.map((name, i) => `${name}: ${types[i]}`).join(", ")}) => ${body(parameters)}`;
  const initialiser = `transplant(${resultType ? `${resultType}, ` : ""}${lambda})`;
  const words = new Set([...source.split(/[^\w$]+/), "delete"]);
  const name = freeName(l, names, initialiser, (wanted) => (owner ? wanted in owner : words.has(wanted)));
  const lines = [
    `  ${owner ? "" : "const "}${name} = ${initialiser}`,
    `and write ${replacement(owner ? `this.${name}` : name)} in place of ${replaced}`,
  ];
  if (lines.some((line) => line.length > LONGEST_LINE || line.includes("\n"))) return undefined;
  const imported = /import\s*\{([^}]*)\}\s*from\s*["']graftsim["']/.exec(source)?.[1]!.split(/\W+/) ?? [];
  const missing = ["transplant", ...(resultType?.match(/^\w+/) ?? [])].filter((word) => !imported.includes(word));
  const imports = missing.length > 0 ? [`Import ${missing.join(" and ")} from "graftsim".`] : [];
  if (at) lines[1] += ` (${formatPosition(at)})`;
  const text = [`Run it on the host, in a ${owner ? "field" : "top-level constant"} such as`, ...lines, ...imports].join("\n  ");
  return /\.[cm]?jsx?$/.test(l.position!.file) ? text.replace(lambda, `(${parameters.join(", ")}) => ${body(parameters)}`) : text;
}

/** One that is not in use, and that no other hint has given to another transplant. */
function freeName(l: Lowering, names: readonly string[], initialiser: string, isTaken: (name: string) => boolean): string {
  const { suggestedFields } = l.recovery!;
  for (let i = 0; ; i++) {
    const name = names[i] ?? `${names.at(-1)!}${i - names.length + 2}`;
    if (isTaken(name) || (suggestedFields.get(name) ?? initialiser) !== initialiser) continue;
    suggestedFields.set(name, initialiser);
    return name;
  }
}

/** Undefined if the callee is more than a chain of names. */
function pathOf(node: ast.Expression | ast.Super): string[] | undefined {
  if (node.type === "Identifier" || node.type === "ThisExpression") return [node.type === "Identifier" ? node.name : "this"];
  if (node.type !== "MemberExpression" || node.computed || node.optional) return undefined;
  const holder = pathOf(node.object);
  return holder && [...holder, (node.property as ast.Identifier).name];
}

/** Whether a field's initialiser would mean the same by this name as the code here does. */
function isInScopeOfFields(l: Lowering, name: string, source: string): boolean {
  if (name === "this") return true;
  if (l.scope?.ownerOf(name)) return false;
  const word = name.replaceAll("$", "\\$");
  const isImported = new RegExp(`^import\\b[^"']*(?<![\\w$])${word}(?![\\w$])[^"']*\\bfrom`, "m").test(source);
  const isTopLevel = new RegExp(`^(export )?(const|function) ${word}(?![\\w$])`, "m").test(source);
  return isImported || isTopLevel || (name in globalThis && !l.block.model.reflector.captured(l.frame!.origin, name));
}

function callHint(l: Lowering, { node, args }: Call, resultType: string | undefined, at?: SourcePosition): string | undefined {
  const written = findWritten(l.frame!.code, node);
  const path = written && pathOf(written.node.callee);
  if (!path || node.arguments.some(({ type }) => type === "SpreadElement") || !isInScopeOfFields(l, path[0]!, written.source))
    return undefined;
  const callee = written.textOf(written.node.callee);
  const [method, holder = "this"] = path.toReversed() as [string, string?];
  const prefix = holder === "this" || holder === "Math" ? "host" : holder.replace(/^./, (letter) => letter.toLowerCase());
  return hintFor(l, {
    names: [method, prefix + method.replace(/^./, (letter) => letter.toUpperCase())],
    resultType,
    args,
    source: written.source,
    replaced: callee,
    at,
    body: (parameters) => `${callee}(${parameters.join(", ")})`,
    replacement: (field) => field,
  });
}

/** For a call whose callee is itself what hardware cannot run. Undefined if the diagnostic is best left as it is. */
export function suggestForCall(l: Lowering, call: Call, diagnostic: Diagnostic): Diagnostic | undefined {
  if (diagnostic.hint !== USE_TRANSPLANT || call.callee.kind !== "known") return undefined;
  const { code, caller } = l.frame!;
  const isDiscarded = discardedResults.has(call.node) || (!caller && code.definition.body === call.node);
  const resultType = RESULT_TYPES.get(call.callee.value);
  const hint = isDiscarded || resultType ? callHint(l, call, resultType) : undefined;
  return hint === undefined ? undefined : { ...diagnostic, hint };
}

/** A fraction can be passed to a transplant, so only the step that makes an integer or a boolean of it has to move there. */
function withHint(result: Value, operands: readonly Value[], write: () => string | undefined): Value {
  const needsHint = (option: Value): boolean => option.kind === "host" && option.refusal.hint === FRACTION_HINT;
  const hint = optionsOf(result).some(needsHint) && !operands.some(isSuggested) && write();
  if (!hint) return result;
  const options = optionsOf(result).map((option) => {
    if (option.kind !== "host" || !needsHint(option)) return option;
    const refusal = { ...option.refusal, hint };
    suggested.add(refusal);
    return { ...option, refusal };
  });
  return result.kind === "choice" ? { ...result, options } : options[0]!;
}

export function suggestForRounding(l: Lowering, call: Call, result: Value): Value {
  const isRounding = call.callee.kind === "known" && ROUNDINGS.has(call.callee.value);
  return isRounding ? withHint(result, call.args, () => callHint(l, call, INTEGER, l.position)) : result;
}

export function suggestForOperator(l: Lowering, node: ast.BinaryExpression, args: readonly Value[], result: Value): Value {
  const name = OPERATOR_NAMES[node.operator];
  if (!name) return result;
  return withHint(result, args, () => {
    const written = findWritten(l.frame!.code, node);
    const operands = written && [written.node.left, written.node.right];
    if (!operands || operands.some(({ type }) => type === "SequenceExpression")) return undefined;
    return hintFor(l, {
      names: [name, `${name}OnHost`],
      resultType: name.startsWith("is") ? "bool" : INTEGER,
      args,
      source: written.source,
      replaced: written.textOf(written.node),
      at: l.position,
      body: ([left = "", right = ""]) => `${left} ${node.operator} ${right}`,
      replacement: (field) => `${field}(${operands.map(written.textOf).join(", ")})`,
    });
  });
}

/** Expressions that are whole statements. */
export const discardedResults = new WeakSet<ast.Node>();
