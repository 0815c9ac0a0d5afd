// The operands that are spared the default of `implicit.ts`. For each, the function's model does all that its specification does.
// A function or an operand that is left out of this list costs precision, and nothing else.
import assert from "node:assert";
import { EventEmitter } from "node:events";
import { format, formatWithOptions, inspect, isDeepStrictEqual, types } from "node:util";
import { ITERATORS, KEYED } from "./collections.js";
import type { Spared } from "./implicit.js";
import { TYPED_ARRAY, TYPED_MAKERS, WASM, every, named } from "./table.js";

const ALL: Spared = () => true;
const RECEIVER: Spared = (position) => position < 0;
const FIRST: Spared = (position) => position <= 0;

const each = (functions: readonly unknown[], spared: Spared): (readonly [unknown, Spared])[] =>
  functions.map((fn) => [fn, spared]);

export const auditedOperands = (): ReadonlyMap<unknown, Spared> =>
  new Map([
    ...every<Spared>([Math, Number, BigInt, Date, String, Symbol, JSON, Buffer, console, assert], () => RECEIVER),
    ...each([parseInt, parseFloat, isNaN, isFinite, encodeURIComponent, decodeURIComponent, isDeepStrictEqual], RECEIVER),
    ...every<Spared>([Array.prototype, TYPED_ARRAY.prototype, Buffer.prototype as object, DataView.prototype], () => RECEIVER),
    ...every<Spared>([ArrayBuffer.prototype, SharedArrayBuffer.prototype, WASM?.Memory.prototype], () => RECEIVER),
    ...named<Spared>([Array.prototype, TYPED_ARRAY.prototype], {
      "push unshift concat forEach some every find findLast findIndex findLastIndex filter map flatMap reduce reduceRight": ALL,
      "fill set indexOf lastIndexOf includes sort toSorted": FIRST,
      with: (position) => position !== 0,
      "splice toSpliced": (position) => position < 0 || position > 1,
    }),
    ...named<Spared>([Array, TYPED_ARRAY, ArrayBuffer, Buffer], { "from of isArray isView isBuffer": ALL }),
    ...named<Spared>([Buffer], { "from of": FIRST }),
    ...each([...TYPED_MAKERS, DataView], FIRST),
    ...every<Spared>([...KEYED, ...ITERATORS, WeakRef.prototype, EventEmitter.prototype, types], () => ALL),
    ...each([Array, Map, Set, WeakMap, WeakSet, WeakRef, EventEmitter, Boolean], ALL),
    ...each([String, Number, BigInt, format, formatWithOptions, assert, assert.strict], ALL),
    ...each([Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError], ALL),
    ...named<Spared>([Error, Error.prototype, Number], {
      "captureStackTrace toString isInteger isSafeInteger isFinite isNaN": ALL,
    }),
    ...named<Spared>([console], { "log info debug warn error trace assert group": ALL, dir: FIRST }),
    ...named<Spared>([assert], { "ok fail strictEqual notStrictEqual equal notEqual": ALL }),
    ...each([JSON.stringify, inspect, structuredClone], FIRST),
  ]);
