import type { ScalarType } from "../values/values.js";

export type IntegerArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array;

/** The elements of one kind of typed array. */
export interface ElementType {
  readonly maker: {
    new (buffer: ArrayBufferLike, offset: number, length: number): IntegerArray;
    readonly prototype: object;
    readonly name: string;
  };
  readonly bytes: number;
  readonly signed: boolean;
  readonly clamped: boolean;
  readonly type: ScalarType;
}

export const ELEMENT_TYPES: readonly ElementType[] = [
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  BigUint64Array,
  BigInt64Array,
].map((maker) => ({
  maker,
  bytes: maker.BYTES_PER_ELEMENT,
  signed: maker.name.includes("Int"),
  clamped: maker === Uint8ClampedArray,
  type: maker.BYTES_PER_ELEMENT === 8 ? "bigint" : "number",
}));

export const BYTE: ElementType = ELEMENT_TYPES[0]!;

/** Undefined for a `DataView`, and for arrays of floating-point numbers. */
export function elementTypeOf(view: object): ElementType | undefined {
  const name: unknown = ArrayBuffer.isView(view) ? Reflect.get(view, Symbol.toStringTag) : undefined;
  return ELEMENT_TYPES.find(({ maker }) => maker.name === name);
}
