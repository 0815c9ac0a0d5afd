// Where a built-in runs the model's own methods, and corners of classes and functions.
/* eslint-disable no-var */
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

const worth = (cents) => Object.assign(new Money(), { cents });
const DEFAULTS = Object.assign(Object.create({ inherited: 1, own: 2 }), { own: 3 });
const BoundMoney = Money.bind(null);
const outer = 5;
const sloppy = new Function("return function (a, b) { a = 7; arguments[1] = 8; return [arguments[0], b, this === undefined]; }")();

export const snippets = {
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
  "entries are read by index": (a) => Object.fromEntries([{ 0: "key", 1: a }, ["short"]]).key,
};

export default () => new Bench(snippets, 70);
