import { boolean, code, declare, number, statement, typed } from "../code.js";
import type { Code, Expression, Kind } from "../code.js";
import { anyNumber, below, bitsOf, condition, within } from "./expressions.js";
import { actionOffer, deeper, enclosed, offering, placeOffers, plainValue, repeated, valueOffer } from "./scope.js";
import type { Dice, Offer, Rights, Scope } from "./scope.js";
import { block } from "./statements.js";

export interface Element {
  /** `Array`, or the class of a typed array. */
  readonly maker: string;
  readonly kind: Kind;
  readonly bits: number;
}

export function typedElement(dice: Dice): Element {
  if (dice.has("bigints") && dice.chance(0.3))
    return { maker: dice.pick(["BigInt64Array", "BigUint64Array"]), kind: "bigint", bits: 64 };
  const bits = dice.pick([8, 16, 32]);
  return { maker: dice.chance(0.05) ? "Uint8ClampedArray" : `${dice.pick(["Int", "Uint"])}${bits}Array`, kind: "number", bits };
}

export const bytesOf = ({ maker, bits }: Element): number => (maker === "Uint8ClampedArray" ? 1 : bits / 8);

/** In a long array most accesses fall on a few elements, or reads would seldom meet writes. */
function index(scope: Scope, length: number): Code {
  const { dice } = scope;
  return length > 16 && dice.chance(0.7)
    ? code`${below(scope, 4)}${dice.pick(["", "", ` + ${length - 4}`])}`
    : below(scope, length);
}

export function arrayOffers(dice: Dice, array: string, element: Element, length: number, rights: Rights): Offer[] {
  const { kind, bits } = element;
  const isTyped = element.maker !== "Array";
  const places = placeOffers(rights, kind, bits, (scope) => code`${array}[${index(scope, length)}]`, isTyped);
  const tested = valueOffer(rights.read, kind, (scope) => {
    const at = dice.name("v");
    const position = code`${below(scope, 2 * length)} - 2`;
    return typed(
      kind,
      bits,
    )`((${declare(at)}) => (${at} >= 0 && ${at} < ${array}.length ? ${array}[${at}] : ${array}[0]))(${position})`;
  });
  const stray = actionOffer(rights.write, (scope) => {
    const position = dice.chance(0.7) ? code`${below(scope, 2 * length)} - 2` : anyNumber(scope);
    return statement`${array}[${position}] = ${within(scope, kind, 52)};`;
  });
  const methods =
    dice.has("arrayMethods") && kind === "number" && length <= 40 ? methodOffers(dice, array, element, length, rights) : [];
  return [...places, ...places, tested, ...(isTyped ? [stray] : []), ...methods];
}

/** Three of the many, so that they do not crowd out other offers. */
function methodOffers(dice: Dice, array: string, { bits }: Element, length: number, rights: Rights): Offer[] {
  const visitor = (scope: Scope, result: (inner: Scope) => Code, first: Code | string = ""): Code => {
    const [value, position] = [dice.name("v"), dice.name("i")];
    const inner = offering(
      enclosed({ ...scope, turns: scope.turns * length }),
      plainValue(position, "number", 6),
      plainValue(value, "number", bits),
      plainValue(value, "number", bits),
    );
    return code`(${first}${declare(value)}, ${declare(position)}) => ${result({ ...inner, depth: 1 })}`;
  };
  const bound = (scope: Scope): Code => code`${below(scope, length + 3)} - 2`;
  const element = (scope: Scope): Expression => within(scope, "number", bits);
  const reading = (make: (scope: Scope) => Expression, kind: Kind = "number"): Offer => valueOffer(rights.read, kind, make);
  const writing = (make: (scope: Scope) => Code): Offer =>
    actionOffer(rights.write, (scope) => statement`${array}.${make(deeper(scope))};`);
  const anyLength = [
    reading((scope) => {
      const total = dice.name("v");
      const step = visitor(
        scope,
        (inner) => code`(${total} * 3 + ${within(inner, "number", 40)}) | 0`,
        code`${declare(total)}, `,
      );
      return number(31)`${array}.${dice.pick(["reduce", "reduceRight"])}(${step}, 1)`;
    }),
    reading(
      (scope) => number(bitsOf(length))`${array}.${dice.pick(["findIndex", "findLastIndex"])}(${visitor(scope, condition)})`,
    ),
    reading(
      (scope) => number(bitsOf(length))`${array}.${dice.pick(["indexOf", "lastIndexOf"])}(${array}[${below(scope, length)}])`,
    ),
    reading((scope) => number(bits)`(${array}.${dice.pick(["find", "findLast"])}(${visitor(scope, condition)}) ?? 1)`),
    reading((scope) => number(bits)`(${array}.at(${bound(scope)}) ?? 1)`),
    reading((scope) => boolean`${array}.${dice.pick(["some", "every"])}(${visitor(scope, condition)})`, "boolean"),
    reading((scope) => boolean`${array}.includes(${within(scope, "number", 2)}, ${bound(scope)})`, "boolean"),
    writing((scope) => code`fill(${element(scope)}, ${bound(scope)}, ${bound(scope)})`),
    writing((scope) => code`copyWithin(${bound(scope)}, ${dice.between(0, length)})`),
    writing(() => code`reverse()`),
    actionOffer(rights.read, (scope) => {
      const value = dice.name("v");
      const inner = offering(repeated(scope, length), plainValue(value, "number", bits), plainValue(value, "number", bits));
      return statement`for (const ${declare(value)} of ${array}) {\n${block({ ...inner, nesting: 0 })}}`;
    }),
  ];
  const shortOnly = [
    reading((scope) => number(bits)`${array}.map(${visitor(scope, element)})[${below(scope, length)}]`),
    reading(() => number(bits)`Math.${dice.pick(["min", "max"])}(...${array})`),
    reading(
      (scope) =>
        number(bits)`${array}.${dice.pick(["toReversed()", "slice()", "toSorted((x, y) => y - x)"])}[${below(scope, length)}]`,
    ),
    writing(() => code`sort((x, y) => (x & 7) - (y & 7))`),
  ];
  return dice.some(3, 3, () => ({ ...dice.pick(length <= 6 ? [...anyLength, ...shortOnly] : anyLength), turns: 4 * length }));
}

export function dataViewOffers(dice: Dice, view: string, bytes: number, rights: Rights): Offer[] {
  return dice
    .some(2, 2, () => {
      const { maker, kind, bits } = typedElement(dice);
      const type = maker === "Uint8ClampedArray" ? `Uint${bits}` : maker.replace("Array", "");
      const offset = (scope: Scope): Code => index(scope, bytes - bits / 8 + 1);
      const order = (scope: Scope): Code | string => (dice.chance(0.2) ? code`, ${condition(scope)}` : dice.pick(["", ", true"]));
      return [
        valueOffer(rights.read, kind, (scope) => typed(kind, bits)`${view}.get${type}(${offset(scope)}${order(scope)})`),
        actionOffer(
          rights.write,
          (scope) => statement`${view}.set${type}(${offset(deeper(scope))}, ${within(scope, kind, 52)}${order(deeper(scope))});`,
        ),
      ];
    })
    .flat();
}
