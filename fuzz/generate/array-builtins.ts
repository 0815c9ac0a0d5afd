// Every array method, on lists with holes, varying lengths and classes of their own.
import { code, declare, list, statement } from "../code.js";
import type { Code } from "../code.js";
import type { Field } from "./fields.js";
import { COST, Odd } from "./odd-values.js";
import { SHAPED_FIELD, actionOffer } from "./scope.js";
import type { Dice, Scope } from "./scope.js";

export interface Receiver {
  readonly name: string;
  readonly isTyped: boolean;
  readonly mayResize: boolean;
}

export function anyList(odd: Odd): { text: string; isTyped: boolean } {
  const { dice } = odd;
  const values = (least: number = 2): string => dice.some(least, 4, () => odd.bits()).join(", ");
  const gap = (): string => dice.pick(["", "", "undefined", `${odd.test()} ? undefined : 1`, odd.bits(), odd.bits()]);
  const text = dice.weighted([
    [4, () => `[${values(0)}]`],
    [3, () => `[${dice.some(2, 4, gap).join(", ")},]`],
    [1.5, () => `[${values()}].filter((x) => x > 1)`],
    [2, () => `${dice.pick(["Ring", "Sized", "Backwards"])}.of(${values()})`],
    [2, () => `${dice.pick(["Uint8Array", "Int16Array", "Octets"])}.of(${values()})`],
  ]);
  return { text, isTyped: /^(Uint|Int|Octets)/.test(text) };
}

/** Most are not consistent, and some leave a trace of each call. */
function comparator(odd: Odd): string {
  return odd.dice.pick([
    "(x, y) => ((x & 2) < (y & 2) ? -1 : 1)",
    "(x, y) => ((x & 2) > (y & 2) ? 1 : -1)",
    "(x, y) => x > y",
    "(x, y) => ((x - y) << 30) >> 30",
    `(x, y) => (${odd.count("x * 8 + y")}, x - y)`,
    `(x, y) => (${odd.count("x * 8 + y")} & 3) - 2`,
  ]);
}

/** A callback that may change the list that it is called for. */
function callback(odd: Odd, { name, mayResize }: Receiver, result: string, first: string = ""): string {
  const { dice } = odd;
  const change = dice.weighted([
    [4, () => ""],
    [2, () => `${name}.fill(i, -1), `],
    [mayResize && 1.5, () => `i === 0 && ${name}.push(5), `],
    [mayResize && 1.5, () => `i === 1 && ${dice.pick(["", `${odd.test()} && `])}${name}.pop(), `],
  ]);
  return `(${first}x, i) => (${odd.count("x")}, ${change}${result})`;
}

function methodCall(odd: Odd, receiver: Receiver): string {
  const { dice } = odd;
  const { name, isTyped, mayResize } = receiver;
  const visit = (result: string): string => callback(odd, receiver, result);
  const test = (): string => visit(`(x ?? 0) > ${odd.bits()}`);
  const searches = ["find", "findLast", "findIndex", "findLastIndex", "some", "every", "filter", "forEach"];
  const reduce = (): string => {
    const step = callback(odd, receiver, "((sum ?? 4) * 3 + x) & 255", "sum, ");
    return `${dice.pick(["reduce", "reduceRight"])}(${step}${dice.pick(["", "", ", undefined", ", 1"])})`;
  };
  const call = dice.weighted([
    [1, () => `at(${odd.indices(1, true)})`],
    [1.5, () => `${isTyped && dice.chance(0.5) ? "subarray" : "slice"}(${odd.indices(2, true)})`],
    [
      1.5,
      () =>
        `${dice.pick(["indexOf", "lastIndexOf", "includes"])}(${dice.pick([odd.bits(), `${name}[0]`, "undefined"])}${odd.indices(1)})`,
    ],
    [1, () => `fill(${odd.bits()}${odd.indices(2)})`],
    [1, () => `copyWithin(${odd.index()}${odd.indices(2)})`],
    [1, () => `with(${odd.index()}, ${odd.bits()})`],
    [1, () => dice.pick(["reverse()", "toReversed()"])],
    [3, () => `${dice.pick(["sort", "sort", "toSorted"])}(${comparator(odd)})`],
    [3, () => `${dice.pick(searches)}(${test()})`],
    [1, () => `map(${visit("(x ?? 1) + i")})`],
    [0.3, () => `map(function (x) { return (x ?? 0) + this.more; }, { more: ${odd.bits()} })`],
    [1.5, reduce],
    [
      isTyped && 2,
      () => `set(${dice.pick([`[${odd.bits()}]`, `{ length: "1", 0: 300 }`, `${name}.subarray(1)`])}${odd.indices(1)})`,
    ],
    [!isTyped && 1, () => `concat(${dice.pick([`[, ${odd.bits()}]`, odd.bits(), "Unspread", "Uint8Array.of(1)"])})`],
    [!isTyped && 0.7, () => `concat([[${odd.bits()}, , [1]]]).flat(${odd.indices(1, true)})`],
    [!isTyped && 0.7, () => `flatMap(${visit("i === 1 ? x : [x, , i]")})`],
    [
      mayResize && 1.5,
      () => `splice(${dice.chance(0.5) ? odd.indices(2, true) : `${odd.index()}, ${odd.index()}, ${odd.bits()}`})`,
    ],
    [mayResize && 1, () => dice.pick(["pop()", "shift()", `push(${odd.bits()})`, `unshift(${odd.bits()}, 1)`])],
  ]);
  return `${name}.${call}`;
}

function use(odd: Odd, receiver: Receiver): string {
  const { dice } = odd;
  const { name } = receiver;
  return dice.weighted([
    [12, () => methodCall(odd, receiver)],
    [1, () => `${dice.pick(["Array", "Ring", "Uint8Array"])}.from(${name}${dice.pick(["", ", (x, i) => (x ?? 2) + i"])})`],
    [0.5, () => `(([, first = 6, ...rest]) => [first, ...rest])(${name})`],
    [0.5, () => `Array.prototype.${dice.pick([`slice.call(${name}, 1)`, `map.call(${name}, (x) => (x ?? 0) + 300)`])}`],
  ]);
}

/** `with`, `set` and `reduce` throw for some arguments. */
function uses(odd: Odd, receiver: Receiver): Code {
  const caught = `catch (error) { ${odd.count("error instanceof RangeError ? 1 : 2")}; }`;
  const calls = odd.dice.some(1, 2, () => statement`try { ${odd.note(use(odd, receiver))}; } ${caught}`);
  return list([...calls, statement`${odd.note(receiver.name)};`]);
}

export function arrayBuiltins(scope: Scope): Code {
  const odd = new Odd(scope);
  const name = odd.dice.name("v");
  const { text, isTyped } = anyList(odd);
  return odd.block(code`const ${declare(name)} = ${text};\n${uses(odd, { name, isTyped, mayResize: !isTyped })}`);
}

/** The same methods, on one of the model's arrays. */
export function oddArrayField(dice: Dice): Field {
  const name = dice.name("f");
  const initial = dice.pick([
    "[3, , 1, undefined]",
    "[5, 2, 7]",
    "Ring.of(4, 1, 6)",
    "Backwards.of(2, 7, 1)",
    "Octets.of(6, 3, 5)",
    "Buffer.from([1, 7, 4])",
  ]);
  const isBuffer = initial.startsWith("Buffer");
  const receiver = { name: `this.${name}`, isTyped: initial.startsWith("Octets"), mayResize: false };
  const action = actionOffer(SHAPED_FIELD.write, (scope) => {
    const odd = new Odd(scope);
    const body = isBuffer
      ? statement`${odd.note(`${receiver.name}.subarray(${dice.between(0, 1)}).readUInt16BE(${dice.pick(["", "0", "undefined"])})`)};`
      : uses(odd, receiver);
    return odd.block(code`${receiver.name}[${odd.bits(1)}] = ${odd.bits()};\n${body}`);
  });
  return { members: [statement`${declare(name)} = ${initial};`], offers: [{ ...action, turns: COST }], shown: [receiver.name] };
}
