// What the partial evaluator knows about a JavaScript value.
import type { Enumeration, Node, Parameter } from "../../ir/program.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import type { Code } from "../../reflect/reflector.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { ElementType } from "../facts/elements.js";
import type { EscapedCopy } from "../host/escaped-copies.js";
import type { Cell } from "../paths/store.js";
import type { Scope } from "../syntax/scope.js";

export type ScalarType = "number" | "bigint" | "boolean";

/** A primitive, or an object that exists in the elaborated model. */
export interface Known {
  readonly kind: "known";
  readonly value: unknown;
  /** Set on an integer that another instance may have another value for. Reading `value` then rules that out. */
  readonly parameter?: Parameter;
  readonly enumeration?: Enumeration;
  /** For such an integer. Asking this rules out only the values that would give the other answer. */
  satisfies?(predicate: (value: unknown) => boolean): boolean;
}

/** An integer or boolean that only the hardware will know. */
export interface Scalar {
  readonly kind: "scalar";
  readonly type: ScalarType;
  readonly node: Node;
  /** Set on a number that Node may hold as -0. It gives the condition for that, where the number is zero. */
  readonly zeroSign?: () => Node;
}

/** An object, array or typed array that the process creates. */
export interface Temporary {
  readonly kind: "temporary";
  readonly prototype: object | null;
  readonly isArray: boolean;
  readonly element: ElementType | undefined;
  readonly allocatedAt: number;
  /** An array has `length` and its indices. */
  readonly properties: Map<string, Cell>;
  /** Set on a typed array that has no elements of its own, but shows part of another. */
  readonly window?: { readonly target: Value; readonly offset: Node };
  /** Set if it was rebuilt from stored bits, so that it has lost the identity of the original. */
  readonly signature?: Signature;
  /** The properties that are not enumerable. */
  hiddenKeys?: Set<string> | undefined;
  /** True on the paths where a transplant has been given the stored object, and hardware has gone on with a new copy. */
  superseded?: Cell;
  /** Set once a transplant that sends objects back has seen it, since one of those may be a copy of it. */
  shownAs?: Signature;
  /** Set once it has been stored. */
  storedAs?: Signature;
  /** How many assignments to its properties have been lowered. */
  changes?: number;
  /** Set once it has been passed to a transplant. */
  escapedCopy?: EscapedCopy;
  /** Equal in all the stored copies of one object. */
  readonly serial?: Node | undefined;
}

/** What the stored objects of one class and set of keys have in common. */
export interface Signature {
  /** Whether one is changed, or compared by identity, after being stored. */
  identityMatters: boolean;
  /** Whether, besides, one may be kept in two places. Each then carries a serial number. */
  isShared: boolean;
}

/** A function with code: one of the model's, or one that the process creates. */
export interface Closure {
  readonly kind: "closure";
  readonly node: FunctionNode;
  readonly code: Code;
  /** The model's function that this is, or whose code created it. Variables not in `scope` are its captures. */
  readonly origin: AnyFunction;
  readonly scope: Scope | undefined;
  readonly allocatedAt: number;
}

/** A call of a generator function. Its body runs where it is iterated. */
export interface GeneratorCall {
  readonly kind: "generator";
  readonly callee: Closure;
  readonly self: Value;
  readonly args: readonly Value[];
  /** Set on the paths on which it has been iterated. */
  readonly used: Cell;
}

/** One of several values, picked by `index`. No option is itself a choice. */
export interface Choice {
  readonly kind: "choice";
  readonly index: Node;
  readonly options: readonly Value[];
}

/** How the host builds a value from integers that the hardware sends. */
export interface Decoder {
  readonly nodes: readonly Node[];
  build(read: (node: Node) => bigint): unknown;
  /** Whether it is built from a `bigint`. */
  readonly usesBigint?: boolean;
  /** For one of hardware's own guards, what it reports. */
  readonly guard?: Diagnostic;
}

/** Text, a fraction or an error. It can be printed or thrown, since the host does that; any other use is refused. */
export interface HostValue {
  readonly kind: "host";
  readonly decoder: Decoder;
  readonly refusal: Diagnostic;
  readonly type: "string" | "number" | "object" | undefined;
  /** Set on the text from `JSON.stringify`, if that may give none. */
  readonly mayBeUndefined?: boolean;
  /** For an error, so that `instanceof` works. */
  readonly prototype?: object;
  /** For an error, what it only refers to, such as its `cause`. That may change after the error is made. */
  readonly references?: ReadonlyMap<unknown, Value>;
  /** For a quotient, which becomes an integer if it is rounded. `sign` gives its sign bit, if that may be set. */
  readonly quotient?: { readonly dividend: Node; readonly divisor: Node; readonly sign: (() => Node) | undefined };
}

/** No value: a variable before it is set, or the result of code that was refused. */
export interface Absent {
  readonly kind: "absent";
}

export type Value = Known | Scalar | Temporary | Closure | GeneratorCall | Choice | HostValue | Absent;

export const known = (value: unknown): Known => ({ kind: "known", value });
export const UNDEFINED: Known = known(undefined);
/** An element or a property that was never set. It reads as undefined, but `in` and methods such as `map` can tell. */
export const HOLE: Value = known(undefined);
export const ABSENT: Absent = { kind: "absent" };

export function scalar(type: ScalarType, node: Node): Known | Scalar {
  return node.op === "constant" ? known(fromInteger(type, node.range.lo)) : { kind: "scalar", type, node };
}

export function fromInteger(type: ScalarType, value: bigint): number | bigint | boolean {
  return type === "number" ? Number(value) : type === "boolean" ? value !== 0n : value;
}

/** Undefined for anything that hardware cannot hold as an integer. */
export function scalarTypeOfPrimitive(value: unknown): ScalarType | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) ? "number" : undefined;
  return typeof value === "bigint" ? "bigint" : typeof value === "boolean" ? "boolean" : undefined;
}

export function scalarTypeOf(value: Value): ScalarType | undefined {
  if (value.kind !== "known") return value.kind === "scalar" ? value.type : undefined;
  return value.parameter ? "number" : scalarTypeOfPrimitive(value.value);
}

export function isLiveObject(value: Value): value is Known & { value: object } {
  return isFixed(value) && (typeof value.value === "function" || (typeof value.value === "object" && value.value !== null));
}

/** A known value that no instance has another of. A test that no integer passes should look only at these. */
export function isFixed(value: Value): value is Known & { parameter?: undefined } {
  return value.kind === "known" && !value.parameter;
}

export function knownTo(value: Known, predicate: (value: unknown) => boolean): boolean {
  return value.satisfies?.(predicate) ?? predicate(value.value);
}

export function isKnownPrimitive(value: Value): value is Known {
  return value.kind === "known" && !isLiveObject(value);
}

export function isNullish(value: Value): boolean {
  return isFixed(value) && (value.value === undefined || value.value === null);
}

export function optionsOf(value: Value): readonly Value[] {
  return value.kind === "choice" ? value.options : [value];
}

/** Equal for two values that are sure to be the same. */
export function identityOf(value: Value): unknown {
  return value.kind === "known" && value !== HOLE ? (value.parameter ?? value.value) : value;
}

let clock = 0;

/** Orders the creation of variables and objects, to tell those that outlive a loop's body from those that do not. */
export function nextAllocationTime(): number {
  return ++clock;
}

export const isObjectValue = (value: Value): boolean => value.kind === "temporary" || isLiveObject(value);
