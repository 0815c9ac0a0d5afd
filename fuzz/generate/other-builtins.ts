// The built-ins of numbers, strings, objects and views, with odd arguments, and what the host prints.
import { declare, list, statement } from "../code.js";
import type { Code } from "../code.js";
import { anyList } from "./array-builtins.js";
import type { Field } from "./fields.js";
import { COST, Odd } from "./odd-values.js";
import { FIELD, actionOffer } from "./scope.js";
import type { Dice, Scope } from "./scope.js";

/** Anything that converts to an integer, `NaN` or an infinity. */
function operand(odd: Odd): string {
  const { dice } = odd;
  const constant = (): string => dice.pick(["undefined", "null", "NaN", "Infinity", "-Infinity", '"3"', '"x"', '""', "true"]);
  return dice.pick([constant(), `${odd.bits()} - 3`, odd.test(), `(${odd.test()} ? ${constant()} : ${odd.bits()})`]);
}

function numbers(odd: Odd): string {
  const { dice } = odd;
  const any = (): string => operand(odd);
  return dice.weighted([
    [3, () => `Math.${dice.pick(["abs", "sign", "floor", "ceil", "round", "trunc", "clz32"])}(${any()})`],
    [3, () => `Math.${dice.pick(["min", "max", "imul"])}(${dice.some(0, 3, any).join(", ")})`],
    [
      2,
      () =>
        `${dice.pick(["Number", "Boolean", "isNaN", "isFinite", "Number.isInteger", "Number.isNaN", "Number.isFinite", "Number.isSafeInteger"])}(${any()})`,
    ],
    [3, () => `(${any()}) ${dice.pick(["==", "===", "<", ">=", "-", "|", ">>>", "&&", "??"])} (${any()})`],
    [1, () => `${dice.pick(["-", "+", "~", "!", "typeof "])}(${any()})`],
    [
      1,
      () =>
        `Number(BigInt.${dice.pick(["asIntN", "asUintN"])}(${dice.pick(["0", "2", '"2"', "true", "null"])}, BigInt(${dice.pick([odd.test(), odd.bits()])})))`,
    ],
    [
      1,
      () =>
        `new ${dice.pick(["Uint8Array", "Array"])}(${dice.pick(['"2"', "null", "true", odd.test(), odd.bits(3), "undefined"])})`,
    ],
    [1, () => `${dice.pick(["Int8Array", "Uint8ClampedArray"])}.of(${any()}, ${dice.pick(["2.5", "-1.5", "300"])})`],
    [1, () => `Array.from({ length: ${dice.pick(['"2"', "2.5", "-1", "null", odd.bits(3)])} }, (_, i) => i)`],
  ]);
}

function strings(odd: Odd): string {
  const { dice } = odd;
  const text = `(${odd.test()} ? "idle" : "run")`;
  const index = (): string => dice.pick(["", "undefined", "null", "1.5", "-1", '"2"', "NaN", `${odd.test()} ? null : "1"`]);
  return dice.pick([
    `${text}.${dice.pick(["slice", "substring", "at", "charAt", "charCodeAt"])}(${index()})`,
    `${text}.${dice.pick(["indexOf", "includes", "startsWith", "endsWith", "split"])}("l", ${index()})`,
    `"hardware".charCodeAt(${dice.pick([odd.bits(), odd.test()])})`,
    `[...${text}]`,
  ]);
}

function objects(odd: Odd): string {
  const { dice } = odd;
  const record = (): string =>
    dice.pick([`{ b: ${odd.bits()}, 2: 1, a: undefined, 1: 4 }`, `[${odd.bits()}, , 2]`, '"ab"', odd.bits()]);
  return dice.weighted([
    [2, () => `Object.${dice.pick(["keys", "values"])}(${record()})`],
    [1, () => `Object.values(Object.assign({ a: 1 }, null, ${record()}))`],
    [1, () => `Object.values({ ...${record()}, a: 3 })`],
    [1, () => `Object.values(Object.fromEntries(Object.entries(${record()})))`],
    [1, () => `Object.hasOwn([1, , 2], ${dice.pick([odd.bits(3), '"1"', '"length"', "1.5"])})`],
    [1, () => `Object.is(${operand(odd)}, ${operand(odd)})`],
    [1, () => `structuredClone(${anyList(odd).text.replace(/^Sized/, "Ring")})`],
    [1, () => `${dice.pick([odd.bits(), odd.test()])} instanceof Even`],
    [1, () => `${dice.pick(["Number", "Math.abs"])}(new Purse(${odd.bits()}))`],
    [
      1,
      () =>
        `(function (first = ${odd.count("1")}) { return [first, arguments.length, Array.isArray(arguments)]; }).apply(null, ${dice.pick(["[]", "[undefined]", "[, 2]", "{ length: 1, 0: 3 }"])})`,
    ],
  ]);
}

function printing(odd: Odd): Code {
  const { dice } = odd;
  const value = (): string =>
    dice.pick([
      anyList(odd).text,
      `new Purse(${odd.bits()})`,
      `[new Purse(${odd.bits()}), null]`,
      `{ at: ${odd.bits()}, list: [, 1] }`,
      odd.bits(),
      `${odd.bits()} / 3`,
    ]);
  return dice.pick([
    statement`log(${value()}, JSON.stringify(${value()}), \`\${${value()}}\`);`,
    statement`console.log("%${dice.pick([..."sdifjO"])} and", ${value()}, ${value()});`,
    statement`log([${value()}, undefined].join(${dice.pick(["", "undefined", "null", odd.bits()])}), ${odd.bits(255)}.toString(${dice.pick(["", "16", "2.5", '"8"'])}));`,
  ]);
}

export function otherBuiltins(scope: Scope): Code {
  const odd = new Odd(scope);
  const noted = (make: (odd: Odd) => string) => (): Code => statement`${odd.note(make(odd))};`;
  const one = (): Code =>
    odd.dice.weighted([
      [3, noted(numbers)],
      [1, noted(strings)],
      [3, noted(objects)],
      [odd.mayPrint && 2, () => printing(odd)],
    ]);
  return odd.block(list(odd.dice.some(2, 3, one)));
}

/** Every offset converts to one inside the view, since a `RangeError` from the engine is a fault. */
export function oddViewField(dice: Dice): Field {
  const name = dice.name("f");
  const action = actionOffer(FIELD.write, (scope) => {
    const odd = new Odd(scope);
    const offset = (): string => dice.pick(["undefined", "null", "NaN", "-0.5", "2.9", '"3"', odd.test(), `${odd.bits()} / 2`]);
    const type = (): string => dice.pick(["Int8", "Uint16", "Int32"]);
    const order = (): string => dice.pick(["", ", 1", ', ""', `, ${odd.bits(1)}`]);
    return odd.block(
      list([
        statement`this.${name}.set${type()}(${offset()}, ${operand(odd)}${order()});`,
        statement`${odd.note(`this.${name}.get${type()}(${offset()}${order()})`)};`,
      ]),
    );
  });
  return {
    members: [statement`${declare(name)} = new DataView(new ArrayBuffer(8));`],
    offers: [{ ...action, turns: COST }],
    shown: [`this.${name}.getBigInt64(0)`],
  };
}
