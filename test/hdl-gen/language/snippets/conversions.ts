// Where a built-in runs the model's own methods, and corners of classes and functions.
/* eslint-disable no-var, no-unsafe-finally, no-unsafe-optional-chaining */
import assert from "node:assert";
import { clocked } from "graftsim";
import { Bench, Probe } from "./bench.js";

class Even {
  static [Symbol.hasInstance](value) { return value % 2 === 0; }
}

class Money {
  #cents = 0;
  get cents() { return this.#amount; }
  set cents(value) { this.#amount = value; }
  get #amount() { return this.#cents; }
  set #amount(value) { this.#cents = value & 255; }
  valueOf() { return this.#cents; }
  toString() { return `${this.#cents}c`; }
  toJSON(key) { return { key, cents: this.#cents }; }
}

class Trap extends Error {}

const asText = (_, value) => (typeof value === "bigint" ? `${value}` : value);
const worth = (cents) => Object.assign(new Money(), { cents });
const DEFAULTS = Object.assign(Object.create({ inherited: 1, own: 2 }), { own: 3 });
const BoundMoney = Money.bind(null);
const outer = 5;
const sloppy = new Function("return function (a, b) { a = 7; arguments[1] = 8; return [arguments[0], b, this === undefined]; }")();

const SPARSE = Object.defineProperty(Object.create({ 3: "inherited" }), 2, { value: "hidden" });
const sloppyBit = new Function("return function (i) { return (this >> i) & 1; }")();

class Accessors {
  #count = 0;
  step(a) {
    this.#count = a & 7;
    return [Array.from(this), JSON.stringify(this), Number(this), `${this}`, new Error(this).message];
  }
  get [Symbol.iterator]() { return this.#counts; }
  *#counts() { yield this.#count; }
  get [Symbol.toStringTag]() { return this.#count & 1 ? "Odd" : "Even"; }
  get toJSON() { return () => this.#count; }
  get valueOf() { return () => this.#count; }
}

const STATES = ["I", "S", "E", "M"];
const bracketed = (text) => `<${text}>`;

class Line {
  constructor(readonly state) {}
  toString() { return bracketed(STATES[this.state]); }
  [Symbol.for("nodejs.util.inspect.custom")]() { return this.toString(); }
}

const SCALES = [(x) => x, (x) => x * 3];
const PHASE = { isOdd: false, scale: SCALES[0], toString() { return this.isOdd ? "odd" : "even"; } };

function* advance(state) {
  yield;
  state.list[0] = state.count = (state.count + 1) & 15;
  PHASE.isOdd = state.count % 3 === 1;
  PHASE.scale = SCALES[state.count & 1];
  return 2;
}

export const snippets = {
  *"what is spread or made into text before a yield"(probe) {
    const list = [0, 1];
    const state = { list, count: 0 };
    for (;;) {
      const id = probe.a.read();
      probe.say([...list, yield* advance(state)], Math.max(...state.list, yield* advance(state)), { ...state, ...(id & 1 ? { count: -1 } : null), late: yield* advance(state) }.count);
      probe.say(SCALES?.[state.count & 1].call(null, yield* advance(state)));
      probe.say(PHASE.scale(yield* advance(state)), `${id} ${PHASE} ${yield* advance(state)}`);
    }
  },
  "a choice of formats, and a custom inspection": class extends Probe {
    step = clocked(() => {
      const a = this.a.read();
      console.log(a & 4 ? "a choice of formats, and a custom inspection: %s" : "a choice of formats, and a custom inspection: %d", worth(a), [new Line(a & 3)]);
    });
  },
  "-0 in fractions and locales": (a, b) => {
    const [x, y] = [-(a & 1), (b & 2) - 1];
    return [x.toLocaleString(), (x / 3).toLocaleString(), 1 / (x * 0.5), 1 / -(0 / y), Object.is(Math.trunc(-(x / 3)), -0)];
  },
  "a key that is only a #": (a) => JSON.stringify({ "#": a, "#1": 1 }),
  "a default whose parameter the body declares too": (a) => ((key = (x) => { const y = x + 1; return y; }) => { const x = a, y = key(x); return y; })(),
  *"a thread's loop over functions that it makes"(probe) {
    for (const phase of [() => probe.say("first"), () => probe.say("second")]) {
      yield 2;
      phase();
    }
  },
  "getters in the place of methods": Accessors,
  "indices that are inherited or not enumerable": (a) => [SPARSE[a & 3], (a & 3) in SPARSE],
  "a primitive this in sloppy arithmetic": (a) => sloppyBit.call(a, 2),
  "what new arrays and errors have of their own": () => [Object.hasOwn(new Uint8Array(2), "length"), "stack" in new Trap()],
  "a default that lengthens its array": (a) => {
    const list = [];
    const [first = list.push(a, a), second, ...rest] = list;
    return [first, second, rest.length];
  },
  "objects that change after an error refers to them": (a) => {
    const request = { id: a };
    const error = new Error("late", { cause: request });
    try {
      return assert.strictEqual(request, null);
    } catch ({ actual }) {
      request.id ^= 1;
      return [error.cause.id, actual.id];
    }
  },
  "a toJSON that is no function": (a) => JSON.stringify({ toJSON: a }),
  "JSON with a replacer for bigints": (a) => JSON.stringify([BigInt(a)], asText).padEnd(16),
  "a jump through finally in a function with no return": (a) => {
    for (let i = 0; i < 3; i++) {
      try { if (i > a) break; } finally { a++; }
    }
  },
  "Symbol.hasInstance": (a) => [a instanceof Even, worth(a) instanceof BoundMoney],
  "private accessors of a new object": (a) => worth(a).cents,
  "toJSON": class {
    balance = new Money();
    step(a, b) {
      this.balance.cents = a;
      return JSON.stringify({ kept: this.balance, made: [worth(b)] });
    }
  },
  "valueOf and toString in built-ins": class {
    balance = new Money();
    step(a, b) {
      this.balance.cents = a;
      return [Number(this.balance), Math.sqrt(this.balance), Math.max(worth(b), 9), [1, 2].join({ toString: () => (a & 1 ? "+" : "-") }), (b / 3) * this.balance];
    }
  },
  "formats of the console": class extends Probe {
    balance = new Money();
    state = Object.defineProperty({ list: Object.assign([1], { note: 2 }) }, "twice", { get: () => 2, enumerable: true });
    step = clocked(() => {
      this.balance.cents = this.state.list.length + this.a.read();
      console.log("formats of the console: %s %d %i%% %j", this.balance, this.balance, this.balance, [this.balance], this.state);
    });
  },
  "inherited keys in for…in": (a) => {
    const keys = [];
    for (const key in a & 1 ? DEFAULTS : { x: 1 }) keys.push(key);
    return keys;
  },
  "a default does not see the body's variables": (a) => ((first = outer) => { var outer = a; return [first, outer]; })(),
  "arguments and this outside strict mode": (a, b) => sloppy(a, b),
  "assertions": (a) => {
    assert.strictEqual(a & 1 ? NaN : 0, a & 1 ? NaN : 0);
    try { assert(a & 2, new RangeError("own")); } catch (error) { return error instanceof RangeError; }
    return "passed";
  },
  "-0, until it is stored": (a, b) => {
    const [x, y] = [(a & 3) - 2, (b & 3) - 1];
    let passed = true;
    try { assert.strictEqual(x % 2, 0); } catch { passed = false; }
    return [[-y, x * y, x % 2, -x + -y, -x - y, Math.ceil(x / 3), a & 4 ? -0 : y, Math.min(x, -y), Math.max(x, -y), Math.sign(-y), Number(-y)].map((zero) => Object.is(zero, -0)), 1 / -y, Math.atan2(-y, -1), passed];
  },
  "-0 on the console": class extends Probe {
    state = { level: 1 };
    step = clocked(() => console.log("-0 on the console:", this.state, [(this.state.level = -(this.a.read() & 1))], "-0"));
  },
  "a built-in as a callback converts only what it takes": (a) => {
    let calls = 0;
    const counted = { toString: () => (calls++, "7") };
    return [[a, counted].map(Number), [a & 3, counted].map(String).length, [a, null].every(Number.isInteger), calls];
  },
  "a bigint against a string": (a) => [BigInt(a & 3) < "1.5", BigInt(a & 3) >= " 2 "],
  "a return that a finally block abandons": (a) => {
    try { return 1; } finally { inner: try { return 2; } finally { if (a & 1) break inner; } }
  },
  "a closure in a loop's first clause": (a) => {
    const seen = [];
    for (let i = 0, first = () => i; i < 3; i++) seen.push(first(), (i += a & 1));
    return seen;
  },
  "an optional member in brackets": (a) => ({ x: a, read() { return this.x; } }?.read)(),
  "entries are read by index": (a) => Object.fromEntries([{ 0: "key", 1: a }, ["short"]]).key,
};

export default () => new Bench(snippets, 70);
