// Loops end by construction: a body can read its loop's variables, but not change them.
import { code, declare, joined, statement } from "../code.js";
import type { Code } from "../code.js";
import { anyNumber, below, condition, within } from "./expressions.js";
import { MOST_TURNS, offering, plainValue, repeated } from "./scope.js";
import type { Scope } from "./scope.js";
import { block } from "./statements.js";

/** Builds a loop's body, given the most turns that it takes and the magnitude of its variable. */
type Body = (turns: number, bits: number) => Code;

export function loop(scope: Scope): Code {
  const { dice } = scope;
  const [label, i, j] = [dice.name("l"), dice.name("i"), dice.name("i")];
  const exits = [`break;`, `continue;`, `break ${label};`, `continue ${label};`].map((text) => () => code`${text}`);
  const body: Body = (turns, bits) => {
    const counter = plainValue(i, "number", bits);
    return block({ ...offering(repeated(scope, turns), counter, counter), exits: [...scope.exits, ...exits] });
  };
  const allows = (turns: number): boolean =>
    scope.turns * turns <= MOST_TURNS && !(scope.yielding && turns > 12 && dice.chance(0.7));
  const head = code`${declare(label)}:`;
  const start = code`let ${declare(i)}`;
  const few = dice.between(0, 4);
  const long = dice.between(34, 70);
  return dice.weighted([
    [2, () => statement`${head} for (${start} = 0; ${i} < ${few}; ${i}++) {\n${body(few, 3)}}`],
    [
      1,
      () =>
        statement`${head} for (${start} = ${few}; ${i} ${dice.pick([">", ">="])} ${dice.pick([0, -1])}; ${i} -= ${dice.between(1, 2)}) {\n${body(few + 2, 3)}}`,
    ],
    [
      allows(4) && 2,
      () => statement`${head} for (${start} = 0, ${declare(j)} = ${below(scope, 5)}; ${i} < ${j}; ++${i}) {\n${body(4, 3)}}`,
    ],
    [
      allows(long) && 1.5,
      () => statement`${head} for (${start} = ${below(scope, 8)}; ${i} < ${long}; ${i}++) {\n${body(long, 7)}}`,
    ],
    [
      allows(12) && 1.5,
      () => {
        const [from, test, operator] = dice.pick([
          [0, "< 12", "+="],
          [11, ">= 0", "-="],
        ] as const);
        return statement`${head} for (${start} = ${from}, ${declare(j)} = ${below(scope, 4)} + 1; ${i} ${test}; ${i} ${operator} ${j}) {\n${body(12, 4)}}`;
      },
    ],
    [
      allows(11) && 1.5,
      () =>
        statement`${head} for (${start} = ${anyNumber(scope)} >>> 0; ${i} !== 0; ${i} >>>= ${dice.between(3, 9)}) {\n${body(11, 32)}}`,
    ],
    [
      allows(16) && 1.5,
      () => statement`{\n${start} = ${anyNumber(scope)} & 65535;\n${head} while (${i}) {\n${i} &= ${i} - 1;\n${body(16, 16)}}\n}`,
    ],
    [
      allows(6) && 1,
      () =>
        statement`{\n${start} = ${below(scope, 6)};\n${head} do {\n${body(6, 3)}} while (${i}-- > 0 && ${condition(repeated(scope, 6))});\n}`,
    ],
    [
      allows(9) && 1,
      () =>
        statement`{\n${start} = 0;\n${head} for (;;) {\nif (++${i} > ${below(repeated(scope, 9), 9)}) break;\n${body(9, 4)}}\n}`,
    ],
    [
      allows(16) && dice.has("division") && 1.5,
      () => {
        const pair = code`${start} = ${anyNumber(scope)} & 1023, ${declare(j)} = ${anyNumber(scope)} & 255`;
        return statement`${head} for (${pair}; ${j} !== 0; [${i}, ${j}] = [${j}, ${i} % ${j}]) {\n${body(16, 10)}}`;
      },
    ],
    [
      1,
      () =>
        statement`${head} for (const ${declare(i)} of [${joined(dice.some(1, 3, () => within(scope, "number", 32)))}]) {\n${body(3, 32)}}`,
    ],
  ]);
}
