// Which values a field or variable can hold, and how they are laid out as integers.
import { types } from "node:util";
import { BOOLEAN, SAFE, contains, interval, rangeOfBits, union, widthOf } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import { HOLE, fromInteger, scalarTypeOfPrimitive } from "../values/values.js";
import type { ScalarType, Signature, Value } from "../values/values.js";
import type { ElementType } from "./elements.js";

/** A `bigint` that grows without a mask gets this many bits, and a guard. */
const DEFAULT_BIGINT_BITS = 128;

export const SERIALS_PER_CYCLE = 1024;
const SERIAL = interval(0n, (SAFE.hi + 1n) * BigInt(SERIALS_PER_CYCLE) - 1n);

/** Stands for an element or a property that does not exist, on its way to `materialise`. */
export const MISSING = Symbol("missing");

export interface ScalarOption {
  readonly kind: "scalar";
  readonly type: ScalarType;
  limit: Interval;
  /** How often `limit` may still be raised to fit what is stored. */
  raises: number;
  /** What `limit` goes back to if raising it does not help. */
  readonly base: Interval;
}

/** An object that the process made, kept by value. */
export interface RecordOption {
  readonly kind: "record";
  readonly prototype: object | null;
  readonly isArray: boolean;
  readonly element: ElementType | undefined;
  readonly signature: Signature;
  readonly fields: Map<string, Shape>;
  readonly hiddenKeys: Set<string> | undefined;
  /** Whether a serial number follows its fields. */
  isNumbered: boolean;
}

export type Option = { readonly kind: "exact"; readonly value: Value } | ScalarOption | RecordOption;

/** Laid out as a tag, if there are several options, and then the integers of each option in turn. */
export type Shape = Option[];

export function scalarOption(type: ScalarType, first: Interval = BOOLEAN): ScalarOption {
  const limit = type === "boolean" ? BOOLEAN : type === "number" ? SAFE : roundedUp(first);
  return { kind: "scalar", type, limit, raises: type === "bigint" ? 3 : 0, base: limit };
}

function roundedUp(range: Interval): Interval {
  const bits = Math.max(DEFAULT_BIGINT_BITS, widthOf(range));
  return union(rangeOfBits(bits, false), interval(-(1n << BigInt(bits)), 0n));
}

/** Makes room for a range, and says whether the limit changed. */
export function raiseLimit(option: ScalarOption, range: Interval): boolean {
  if (option.raises === 0 || contains(option.limit, range)) return false;
  option.limit = --option.raises > 0 ? roundedUp(union(option.limit, range)) : option.base;
  return true;
}

export interface LaidOut {
  readonly name: string;
  readonly limit: Interval;
}

export function layoutOf(shape: Shape, name: string): LaidOut[] {
  const tag =
    shape.length > 1
      ? [
          {
            name: shape.every(({ kind }) => kind === "exact") ? name : `${name}.kind`,
            limit: interval(0n, BigInt(shape.length - 1)),
          },
        ]
      : [];
  return [...tag, ...shape.flatMap((option) => layoutOfOption(option, name))];
}

export function layoutOfOption(option: Option, name: string = ""): LaidOut[] {
  if (option.kind === "exact") return [];
  if (option.kind === "scalar") return [{ name, limit: option.limit }];
  const fields = [...option.fields].flatMap(([key, shape]) => layoutOf(shape, `${name}.${key}`));
  return option.isNumbered ? [...fields, { name: `${name}.serial`, limit: SERIAL }] : fields;
}

export function recordsIn(shape: Shape): RecordOption[] {
  return shape.flatMap((option) => (option.kind === "record" ? [option, ...[...option.fields.values()].flatMap(recordsIn)] : []));
}

/** Joins the copies of each object that one block has numbered, on their way to the host and back. */
export class Identities {
  readonly objects = new Map<bigint, object>();
  readonly serials = new Map<object, bigint>();
}

/** The JavaScript value that these integers stand for. */
export function decode(shape: Shape, words: readonly bigint[], identities?: Identities): unknown {
  const value = decodeElement(shape, words, identities);
  return value === MISSING ? undefined : value;
}

/** Likewise, but it gives `MISSING` for a hole. */
export function decodeElement(shape: Shape, words: readonly bigint[], identities: Identities = new Identities()): unknown {
  let next = 0;
  const decodeShape = (options: Shape): unknown => {
    const tag = options.length > 1 ? Number(words[next++]) : 0;
    // The words of the other options are left over from earlier values.
    return options.map((option, i) => (i === tag ? decodeOption(option) : void (next += layoutOfOption(option).length)))[tag];
  };
  const decodeOption = (option: Option): unknown => {
    if (option.kind === "exact")
      return option.value === HOLE ? MISSING : option.value.kind === "known" ? option.value.value : undefined;
    if (option.kind === "scalar") return fromInteger(option.type, words[next++]!);
    const object = materialise(
      option,
      Array.from(option.fields, ([key, fieldShape]) => [key, decodeShape(fieldShape)]),
    );
    if (!option.isNumbered) return object;
    const serial = words[next++]!;
    if (!identities.objects.has(serial)) identities.objects.set(serial, object);
    identities.serials.set(object, serial);
    return identities.objects.get(serial);
  };
  return decodeShape(shape);
}

export function materialise(
  { prototype, isArray, element }: Pick<RecordOption, "prototype" | "isArray" | "element">,
  entries: [string, unknown][],
): object {
  const stored = entries.filter(([key]) => !isArray || key !== "length");
  const length = isArray ? stored.filter(([key]) => /^\d/.test(key)).length : 0;
  const object = element
    ? new element.maker(new ArrayBuffer(length * element.bytes), 0, length)
    : isArray
      ? new Array<unknown>(length)
      : (Object.create(prototype) as object);
  if (Object.getPrototypeOf(object) !== prototype) Object.setPrototypeOf(object, prototype);
  for (const [key, value] of stored)
    if (element && /^\d/.test(key)) Reflect.set(object, key, value);
    else if (value !== MISSING)
      Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
  return object;
}

/** Undefined if the value has none of the shape's forms. */
export function encode(shape: Shape, value: unknown, identities?: Identities): bigint[] | undefined {
  const exact = shape.findIndex(
    (option) =>
      option.kind === "exact" &&
      option.value.kind === "known" &&
      Object.is(option.value === HOLE ? MISSING : option.value.value, value),
  );
  const encodings = shape.map((option, i) =>
    exact < 0 ? encodeOption(option, value, identities) : i === exact ? [] : undefined,
  );
  const tag = encodings.findIndex((words) => words);
  if (tag < 0) return undefined;
  const words = shape.flatMap((option, i) => (i === tag ? encodings[i]! : layoutOfOption(option).map(() => 0n)));
  return shape.length > 1 ? [BigInt(tag), ...words] : words;
}

function encodeOption(option: Option, value: unknown, identities: Identities | undefined): bigint[] | undefined {
  if (option.kind === "scalar") return scalarTypeOfPrimitive(value) === option.type ? [BigInt(value as number)] : undefined;
  if (option.kind === "exact" || typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== option.prototype)
    return undefined;
  const serial = option.isNumbered ? [identities?.serials.get(value)] : [];
  if (serial.includes(undefined) || !hasPlainFields(option, value)) return undefined;
  const fields = Array.from(option.fields, ([key, shape]) =>
    encode(shape, key in value ? Reflect.get(value, key) : MISSING, identities),
  );
  return fields.every((words) => words) ? [...(fields as bigint[][]).flat(), ...(serial as bigint[])] : undefined;
}

/** A record keeps the values of its fields alone: no other key, no accessor, and no ban on the changes that hardware may make. */
function hasPlainFields({ fields, isArray, signature }: RecordOption, value: object): boolean {
  return (
    !types.isProxy(value) &&
    Reflect.ownKeys(value).every((key) => {
      if (isArray && key === "length") return true;
      const { enumerable, writable } = Object.getOwnPropertyDescriptor(value, key)!;
      return fields.has(key as string) && enumerable && writable !== undefined && (writable || !signature.identityMatters);
    })
  );
}

/** The parts of a value that the shape would hold as copies, although hardware changes or compares objects like them. */
export function copiedParts(shape: Shape, value: unknown): object[] {
  if (typeof value !== "object" || value === null || holdsExactly(shape, value)) return [];
  const record = shape.find(
    (option): option is RecordOption => option.kind === "record" && !!encodeOption(option, value, undefined),
  );
  if (!record) return [];
  const inner = [...record.fields].flatMap(([key, field]) => copiedParts(field, Reflect.get(value, key)));
  return record.signature.identityMatters ? [value, ...inner] : inner;
}

/** The objects in a value that the shape holds as records, each with every signature that it may be stored under. */
export function storedParts(shape: Shape, value: unknown): [object, Signature][] {
  if (typeof value !== "object" || value === null || holdsExactly(shape, value)) return [];
  return shape.flatMap((option): [object, Signature][] => {
    if (option.kind !== "record" || Object.getPrototypeOf(value) !== option.prototype) return [];
    if (Object.keys(value).some((key) => !option.fields.has(key))) return [];
    return [
      [value, option.signature],
      ...[...option.fields].flatMap(([key, field]) => storedParts(field, Reflect.get(value, key))),
    ];
  });
}

function holdsExactly(shape: Shape, value: object): boolean {
  return shape.some((option) => option.kind === "exact" && option.value.kind === "known" && option.value.value === value);
}
