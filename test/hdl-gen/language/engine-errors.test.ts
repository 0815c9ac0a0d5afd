// Code for which Node itself throws. Hardware must stop in the same cycle, even if it has no use for the result.
/* eslint-disable no-unused-private-class-members, @typescript-eslint/no-unused-vars */
import assert from "node:assert";
import { Fault, cycle } from "graftsim";
import { expect, test } from "vitest";
import { Bench } from "./snippets/bench.js";
import { HARDWARE, here, outcome } from "./support.js";

const FROZEN = Object.freeze([]);
const BYTES = new Uint8Array(4);
const VIEW = new DataView(BYTES.buffer);
const BARE = Object.create(null);

class Base {
  constructor() { this.seen = this.peek?.(); }
}

class Tag {
  #id = 1;
  #check() {}
  idOf(other) { return other.#id; }
  patch() { this.#check = null; }
}

class Twin {
  #id = 2;
  idOf(other) { return other.#id; }
}

class Early extends Base {
  constructor() { this.x = 1; super(); }
}

class Repeating extends Base {
  constructor(times) { for (let i = 0; i < times; i++) super(); }
}

class Unready extends Base {
  #value() { return 1; }
  peek() { return this.#value(); }
}

const [TAG, TWIN] = [new Tag(), new Twin()];

test.each(Object.entries({
  "a for…of over its own variable": (x) => { const list = [x]; for (const list of list) return list; },
  "a for…in over its own variable": (x) => { for (const x in x) return x; },
  "assigning to a function expression's name": () => (function named() { named = 1; })(),
  "pushing nothing to a frozen array": () => FROZEN.push(),
  "spreading nothing into a frozen array": () => FROZEN.push(...[]),
  "popping an empty frozen array": () => FROZEN.pop(),
  "filling no bytes with a bigint": () => BYTES.fill(1n, 0, 0),
  "setting bytes from no bigints": () => BYTES.set(new BigInt64Array(0)),
  "making bytes of no bigints": () => new Uint8Array(new BigInt64Array(0)),
  "a DataView's method on a typed array": () => DataView.prototype.getUint8.call(BYTES, 0),
  "a Buffer's method on a DataView": () => Buffer.prototype.readUInt8.call(VIEW, 0),
  "cloning nothing": () => structuredClone(),
  "assigning to nothing": () => Object.assign(),
  "reducing with no callback": (x) => [x].reduce(),
  "searching an empty array with no callback": (x) => [].find(x),
  "a fraction times a bigint": (x) => (x / 3) * 2n,
  "the root of a bigint": (x) => Math.sqrt(BigInt(x)),
  "a bigint from a fraction": (x) => BigInt(x / 4),
  "a symbol in text": (x) => `${x}${Symbol.iterator}`,
  "a symbol in a joined array": (x) => [x, Symbol.iterator].join(),
  "an object with no prototype in text": (x) => `${x}${BARE}`,
  "a bigint in JSON": (x) => JSON.stringify({ x: BigInt(x) }),
  "a later code point that is negative": (x) => String.fromCodePoint(97, -x),
  "an endless repeat": (x) => `${x}`.repeat(Infinity),
  "a bad locale": (x) => x.toLocaleString("not a locale"),
  "a property of what text lacks": (x) => `${x}`.at(5).length,
  "an assertion with one operand": () => assert.equal(undefined),
  "another class's private name": () => TAG.idOf(TWIN),
  "another class's private name, on a new object": () => TAG.idOf(new Twin()),
  "replacing a private method": () => TAG.patch(),
  "a private method before the base is built": () => new Unready(),
  "this before super": () => new Early(),
  "no call of super": (x) => new Repeating(x & 1),
  "two calls of super": (x) => new Repeating(x & 3),
}))("%s", async (_, throwing) => {
  const build = () => new Bench({ snippet: () => void (cycle() === 2 && throwing(cycle())) }, 4);
  const [software, hardware] = [await outcome(build), await outcome(build, HARDWARE)];
  expect(software.error).toMatchObject({ cycle: 2 });
  expect(hardware.error).toBeInstanceOf(Fault);
  expect(hardware).toMatchObject({ text: software.text, error: { cycle: 2 } });
  expect(hardware.error.diagnostics[0].position.file).toBe(here("engine-errors.test.ts"));
});
