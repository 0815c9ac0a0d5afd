// Operations that hardware may answer with a fault. Each prints a mark just when that would be justified.
import { code, declare, statement } from "../code.js";
import type { Code, Part } from "../code.js";
import { below, within } from "./expressions.js";
import type { Scope } from "./scope.js";

export const HAZARD_MARK = "hazard";

export const markIf = (happens: Part): Code => code`if (${happens}) log("${HAZARD_MARK}", cycle());\n`;

export function hazard(outer: Scope): Code {
  const scope = { ...outer, yielding: false };
  const { dice, checksum } = scope;
  const [a, b] = [dice.name("v"), dice.name("v")];
  const word = (bits: number): Code => within(scope, "number", bits);
  const [first, second, happens, result] = dice.weighted<[Code, Code, string, string]>([
    [1, () => [word(32), below(scope, 16), `${b} === 0`, `${a} % ${b}`]],
    [1, () => [word(32), below(scope, 16), `${b} === 0`, `Math.floor(${a} / ${b})`]],
    [
      1,
      () => [
        word(32),
        word(23),
        `BigInt(Math.abs(${a})) * BigInt(Math.abs(${b})) > ${Number.MAX_SAFE_INTEGER}n`,
        `${a} * ${b} % 1024`,
      ],
    ],
    [
      2,
      () => [word(8), code`${below(scope, 8)} - ${dice.between(0, 1)}`, `${b} < 0 || ${b} > 6`, `[3, ${a}, 4, 1, 5, 9, 2][${b}]`],
    ],
  ]);
  // Written as one part, so that the shrinker cannot separate the operation from its mark.
  return statement`{\nconst ${declare(a)} = ${first}, ${declare(b)} = ${second};\n${markIf(happens)}${checksum} = (${checksum} + (${result})) | 0;\n}`;
}
