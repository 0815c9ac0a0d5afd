// Arguments that built-ins must convert, and the helpers that make any result show in a checksum.
import { code, declare, statement } from "../code.js";
import type { Code, Part } from "../code.js";
import { varying } from "./expressions.js";
import { ACCESS, repeated } from "./scope.js";
import type { Dice, Scope } from "./scope.js";

/** Each comes before the classes in every model that names it. */
export const DEFINITIONS = {
  foldAny: [
    'const foldOne = (x) => (typeof x === "number" ? x | 0 : typeof x === "string" ? x.length + 20 : x === true ? 31 : x === false ? 32 : x === null ? 33 : x === undefined ? 34 : x.length + 40);',
    'const foldAny = (x) => { if (typeof x !== "object" || x === null) return foldOne(x); let sum = x.mark ?? 1; for (let i = 0; i < x.length; i++) sum = ((sum << 3) - sum + (i in x ? foldOne(x[i]) : 35)) | 0; return sum; };',
  ].join("\n"),
  Ring: "class Ring extends Array { get mark() { return 2; } findIndex() { return 9; } }",
  Sized: "class Sized extends Array { constructor(count) { super(count); this.mark = count + 3; } }",
  Backwards:
    "class Backwards extends Array { *[Symbol.iterator]() { for (let i = this.length - 1; i >= 0; i--) yield this[i]; } static get [Symbol.species]() { return Array; } }",
  Octets: "class Octets extends Uint8Array { get mark() { return 4; } }",
  Even: "class Even { static [Symbol.hasInstance](x) { return (x & 1) === 0; } }",
  Purse:
    "class Purse { #coins = 0; constructor(coins) { this.#held = coins; } get #held() { return this.#coins; } set #held(coins) { this.#coins = coins & 255; } #more(coins) { return this.#held + coins; } add(coins) { return (this.#held = this.#more(coins)); } valueOf() { return this.#held; } toString() { return `${this.#held}c`; } toJSON() { return [this.#held]; } }",
  Unspread: "const Unspread = Object.assign([1, 2], { [Symbol.isConcatSpreadable]: false });",
};

const ODD_CONSTANTS = [
  ...["undefined", "undefined", "null", "NaN", "Infinity", "-Infinity", "true", "false"],
  ...['"1"', '"-2"', '"x"', '""', "0.5", "1.5", "-0.5", "-1.5", "2.9", "4294967297", "0", "1", "-1"],
];

/** Small values that are all cut from one word, so that the code around them needs no further operands. */
export class Odd {
  readonly dice: Dice;
  /** A checksum that callbacks and generators change, which shows the order of their calls. */
  readonly trace: string;
  readonly mayPrint: boolean;
  private readonly word: string;
  private shift = 0;

  constructor(private readonly scope: Scope) {
    this.dice = scope.dice;
    this.word = this.dice.name("v");
    this.trace = this.dice.name("h");
    this.mayPrint = scope.access >= ACCESS.changeIntegers;
  }

  /** From 0 to `mask`. No two are the same bits, since `slice(i, i + n)` rightly faults outside its array. */
  bits(mask: number = 7): string {
    return `((${this.word} >>> ${++this.shift % 29}) & ${mask})`;
  }

  test(): string {
    return `(${this.bits(1)} === 1)`;
  }

  index(): string {
    const { dice } = this;
    return dice.weighted([
      [5, () => dice.pick(ODD_CONSTANTS)],
      [2, () => `${this.bits()} - 3`],
      [1, () => `(${this.bits()} - 3) / 2`],
      [0.5, () => this.test()],
      [1, () => `${this.test()} ? ${dice.pick(ODD_CONSTANTS)} : ${this.bits(3)}`],
    ]);
  }

  /** Some of a function's optional arguments, each after a comma unless it is the call's first. */
  indices(most: number, areFirst: boolean = false): string {
    const given = this.dice.some(0, most, () => this.index());
    return (areFirst ? given : ["", ...given]).join(", ");
  }

  note(value: Part): Code {
    return code`(${this.trace} = ((${this.trace} << 5) - ${this.trace} + foldAny(${value})) | 0)`;
  }

  /** Like `note`, for a value that is sure to be a small integer or `undefined`. */
  count(value: string): string {
    return `(${this.trace} = (${this.trace} * 3 + ((${value}) ?? 9)) & 65535)`;
  }

  /** The statement in which `body` may use all this. */
  block(body: Part): Code {
    const { scope, word, trace } = this;
    const { checksum } = scope;
    repeated(scope, COST);
    const source = varying({ ...scope, yielding: false, depth: 0 });
    return statement`{
      const ${declare(word)} = Math.imul(${source} ^ ${checksum}, ${this.dice.word() | 1});
      let ${declare(trace)} = 1;
      ${body}${checksum} = (${checksum} + ${trace}) | 0;
    }`;
  }
}

/** One such block counts as this many iterations of a loop. */
export const COST = 50;
