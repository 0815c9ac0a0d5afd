import { code, declare, joined, list, number, statement } from "../code.js";
import type { Code, Expression } from "../code.js";
import { arrayBuiltins } from "./array-builtins.js";
import { anyNumber, assignment, below, condition, expression, pickKind, varying } from "./expressions.js";
import { generators } from "./generators.js";
import { hazard } from "./hazards.js";
import { declaration } from "./locals.js";
import { loop } from "./loops.js";
import { COST, DEFINITIONS } from "./odd-values.js";
import { otherBuiltins } from "./other-builtins.js";
import { recursion } from "./recursion.js";
import { ACCESS, MOST_TURNS, offering, plainValue, takeOffer } from "./scope.js";
import type { Scope } from "./scope.js";

/** Some statements, and the scope after them. */
export function sequence(outer: Scope, least: number, most: number): { body: Code; scope: Scope } {
  const { dice } = outer;
  let scope = outer;
  const statements = dice.some(least, most, () => {
    if (!dice.chance(0.25)) return [anyStatement(scope)];
    const { text, offers } = declaration(scope);
    scope = offering(scope, ...offers);
    const declared = { ...scope, offers: [...outer.offers.filter(({ use }) => use === "value").slice(-2), ...offers, ...offers] };
    return [text, dice.chance(0.5) ? anyStatement(scope) : mix(scope, expression({ ...declared, depth: 0 }, pickKind(dice)))];
  });
  return { body: list(statements.flat()), scope };
}

export const block = (scope: Scope): Code => sequence({ ...scope, nesting: scope.nesting - 1 }, 1, 2).body;

/** Mixes every bit of a value into the checksum. */
export function mix({ checksum }: Scope, value: Expression): Code {
  const isWide = value.bits > 32;
  const word =
    value.kind === "boolean"
      ? code`Number(${value})`
      : value.kind === "bigint"
        ? code`foldBigint(${value})`
        : isWide
          ? code`foldNumber(${value})`
          : value;
  return statement`${checksum} = (${word} + (${checksum} << 5) - ${checksum}) | 0;`;
}

/** Used by `mix` and by the blocks of built-ins. They come before the classes in every model that needs them. */
export const FOLDS = {
  ...DEFINITIONS,
  foldNumber: "const foldNumber = (x) => x ^ Math.floor(x / 4294967296);",
  foldBigint: "const foldBigint = (x) => Number(BigInt.asIntN(32, x ^ (x >> 31n) ^ (x >> 62n) ^ (x >> 93n) ^ (x >> 124n)));",
};

function anyStatement(scope: Scope): Code {
  const { dice, access } = scope;
  const nests = scope.nesting > 0;
  const mixed = (): Code => mix(scope, expression(scope, pickKind(dice)));
  const mayReport = access >= ACCESS.changeIntegers && scope.turns <= 20;
  const hasRoom = scope.turns * COST <= MOST_TURNS;
  return dice.weighted([
    [3, mixed],
    [
      5,
      () => {
        const assigned = assignment(scope);
        return assigned ? statement`${assigned};` : mixed();
      },
    ],
    [4, () => takeOffer(scope, "action")?.make(scope) ?? mixed()],
    [nests && 3, () => branch(scope)],
    [nests && 0.8, () => switchStatement(scope)],
    [nests && dice.has("loops") && 3.5, () => loop(scope)],
    [nests && dice.has("exceptions") && 1.5, () => tryStatement(scope)],
    [nests && 0.3, () => labelledBlock(scope)],
    [nests && 0.6, () => saveAndRestore(scope) ?? mixed()],
    [scope.exits.length > 0 && 1.5, () => statement`if (${seldom(scope)}) ${dice.pick(scope.exits)(scope)}`],
    [
      scope.catching && 3,
      () => statement`if (${condition(scope)}) throw ${dice.chance(0.7) ? anyNumber(scope) : 'new RangeError("caught")'};`,
    ],
    [scope.yielding && 4, () => wait(scope)],
    [hasRoom && dice.has("builtins") && 3, () => arrayBuiltins(scope)],
    [hasRoom && dice.has("builtins") && 2, () => otherBuiltins(scope)],
    [hasRoom && dice.has("generators") && 2.5, () => generators(scope)],
    [hasRoom && nests && dice.has("recursion") && 2, () => recursion(scope)],
    [mayReport && 1, () => report(scope)],
    [mayReport && dice.has("earlyEnds") && 1, () => earlyEnd(scope)],
    [mayReport && dice.has("hazards") && 2, () => hazard(scope)],
  ]);
}

const seldom = (scope: Scope): Code => code`${below(scope, 4)} === 1 && ${condition({ ...scope, depth: 1 })}`;

function branch(scope: Scope): Code {
  const { dice } = scope;
  const test = dice.chance(0.3) ? boundsTest(scope) : { text: condition(scope), scope };
  const otherwise = dice.chance(0.5) ? code` else {\n${block(test.scope)}}` : "";
  return "declaration" in test
    ? statement`{\n${test.declaration}if (${test.text}) {\n${block(test.scope)}}${otherwise}\n}`
    : statement`if (${test.text}) {\n${block(scope)}}${otherwise}`;
}

/** Both arms use a value that the test compares with constants, which is what range analysis learns from. */
function boundsTest(scope: Scope): { declaration: Code; text: Code; scope: Scope } {
  const { dice } = scope;
  const name = dice.name("v");
  const value = code`${below(scope, 16)} - ${dice.pick([0, 0, 3, 8])}`;
  const compare = (): string =>
    `${name}${dice.pick(["", "", " + 1", " - 2"])} ${dice.pick(["<", "<=", ">", ">=", "===", "!=="])} ${dice.pick([-1, 0, 1, 3, 4, 7, 8, 15])}`;
  const offer = plainValue(name, "number", 4);
  return {
    declaration: statement`const ${declare(name)} = ${value};`,
    text: joined(dice.some(1, 2, compare), dice.pick([" && ", " || "])),
    scope: offering(scope, offer, offer, offer),
  };
}

function switchStatement(scope: Scope): Code {
  const { dice } = scope;
  const inner = { ...scope, exits: [...scope.exits, () => code`break;`] };
  const defaultAt = dice.between(0, 4);
  const cases = dice.some(2, 4, (index) => {
    const label =
      index === defaultAt ? "default" : code`case ${dice.chance(0.9) ? index : below({ ...scope, yielding: false }, 5)}`;
    return code`${label}: {\n${sequence({ ...inner, nesting: scope.nesting - 1 }, 0, 1).body}${dice.chance(0.65) ? "break;" : ""}\n}\n`;
  });
  return statement`switch (${below(scope, 5)}) {\n${list(cases)}}`;
}

function labelledBlock(scope: Scope): Code {
  const label = scope.dice.name("b");
  return statement`${declare(label)}: {\n${block({ ...scope, exits: [...scope.exits, () => code`break ${label};`] })}}`;
}

/** A value that returns to where it was looks, to a compiler, like one that never changed. */
function saveAndRestore(scope: Scope): Code | undefined {
  const { dice } = scope;
  const place = takeOffer(scope, "target")?.make({ ...scope, depth: 0 });
  if (!place) return undefined;
  const name = dice.name("v");
  const sometimes = dice.chance(0.5) ? code`if (${condition(scope)}) ` : "";
  return statement`{\nconst ${declare(name)} = ${place};\n${block(scope)}${sometimes}${place} = ${name};\n}`;
}

function tryStatement(scope: Scope): Code {
  const { dice } = scope;
  const name = dice.name("e");
  const body = sequence({ ...scope, nesting: scope.nesting - 1, catching: true }, 2, 3).body;
  const caught = plainValue(`(typeof ${name} === "number" ? ${name} : Number(${name} instanceof RangeError))`, "number", 52);
  const handler = block(offering(scope, caught, caught));
  const cleanUp = dice.chance(0.35) ? code` finally {\n${block({ ...scope, yielding: false })}}` : "";
  return statement`try {\n${body}} catch (${declare(name)}) {\n${handler}}${cleanUp}`;
}

function wait(scope: Scope): Code {
  const { dice } = scope;
  return dice.weighted([
    [4, () => statement`yield;`],
    [1, () => statement`yield ${dice.between(1, 4)};`],
    [1, () => statement`yield ${below(scope, 3)} + 1;`],
  ]);
}

function report(scope: Scope): Code {
  const { dice } = scope;
  const values = dice.some(1, 3, () => expression(scope, pickKind(dice)));
  return dice.weighted([
    [4, () => statement`log("${dice.pick(["a", "b", "c"])}", ${joined(values)});`],
    [1, () => statement`log(\`at \${cycle()}: \${${values[0]!}}\`, [${joined(values.slice(1))}]);`],
    [1, () => statement`console.log(${joined(values)});`],
  ]);
}

function earlyEnd(scope: Scope): Code {
  const { dice } = scope;
  const ending = dice.chance(0.5)
    ? code`stop(${number(7)`(${varying(scope)} & 127)`})`
    : code`throw new Error(\`failed with \${${varying(scope)}}\`)`;
  return statement`if (cycle() > ${dice.between(5, 30)} && ${condition(scope)}) ${ending};`;
}
