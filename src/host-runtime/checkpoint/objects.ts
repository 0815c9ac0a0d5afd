// One view of the kinds of object that a checkpoint holds.
import { types } from "node:util";
import { findProperty } from "../../reflect/lookup.js";

export interface ViewType {
  readonly name: string;
  readonly prototype: object;
  readonly BYTES_PER_ELEMENT?: number;
  new (buffer: ArrayBuffer, offset: number, length: number): ArrayBufferView;
}

export const VIEW_TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
  Buffer,
] as unknown as readonly ViewType[];

/** Node 26 makes its pool a little larger than `Buffer.poolSize`, to align it. */
const POOL_SLACK = Buffer.allocUnsafe(1).buffer.byteLength % 1024;

/** Whether its bytes are saved as one piece: a buffer, or a small `Buffer`, which shares Node's pool with strangers. */
export function isStore(value: object): boolean {
  return (
    types.isAnyArrayBuffer(value) ||
    (Buffer.isBuffer(value) && value.buffer.byteLength === Buffer.poolSize + POOL_SLACK && value.length < Buffer.poolSize / 2)
  );
}

export function bytesOf(value: object): Buffer {
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : Buffer.from(value as ArrayBuffer);
}

export const keyName = (key: string | symbol): string => (typeof key === "string" ? key : `@@${key.description}`);

/** The keys of the properties that hold values. An array's `length` is one, and a function's own name is not. */
export function dataKeys(holder: object): (string | symbol)[] {
  return (typeof holder === "function" ? Object.keys(holder) : Reflect.ownKeys(holder)).filter(
    (key) => "value" in (findProperty(holder, key) ?? {}),
  );
}

export function fieldsOf(holder: object): [string, unknown][] {
  return dataKeys(holder).map((key) => [keyName(key), Reflect.get(holder, key)]);
}

const PAGE = 4096;
const ZEROS = Buffer.alloc(PAGE);

/** The offset and length of each run of pages that are not all zero. */
export function usedRanges(bytes: Buffer): [number, number][] {
  const ranges: [number, number][] = [];
  for (let start = 0; start < bytes.length; start += PAGE) {
    const length = Math.min(PAGE, bytes.length - start);
    if (bytes.compare(ZEROS, 0, length, start, start + length) === 0) continue;
    const last = ranges.at(-1);
    if (last && last[0] + last[1] === start) last[1] += length;
    else ranges.push([start, length]);
  }
  return ranges;
}
