// Recursion that ends at compile time: by a constant depth, or at the leaves of a constant tree.
import { code, declare, number, statement } from "../code.js";
import type { Code } from "../code.js";
import { condition, within } from "./expressions.js";
import { COST } from "./odd-values.js";
import { enclosed, offering, plainValue, repeated } from "./scope.js";
import type { Scope } from "./scope.js";
import { block, mix } from "./statements.js";

export function recursion(outer: Scope): Code {
  const { dice } = outer;
  const [name, other, depth, value] = [dice.name("r"), dice.name("r"), dice.name("a"), dice.name("a")];
  const own = plainValue(value, "number", 32);
  const scope = { ...offering(enclosed(repeated(outer, COST)), own, own), depth: 1, nesting: 0 };
  const word = (): Code => within(scope, "number", 32);
  const start = within({ ...outer, depth: 1, yielding: false }, "number", 32);
  const parameters = code`${declare(depth)}, ${declare(value)}`;
  const levels = dice.between(1, 3);
  const [definition, call] = dice.weighted<[Code, Code]>([
    [
      2,
      () => [
        code`const ${declare(name)} = (${parameters}) => {
          if (${depth} <= 0 || ${condition(scope)}) return ${word()};
          ${block(scope)}return (${name}(${depth} - 1, ${word()}) + 3 * ${name}(${depth} - 2, ${value} >> 1)) | 0;
        };`,
        code`${name}(${levels}, ${start})`,
      ],
    ],
    [
      1,
      () => [
        code`const ${declare(name)} = (${parameters}) => (${depth} === 0 ? ${value} : ${other}(${depth}, ${word()}) ^ ${value});
        const ${declare(other)} = (left, x) => ${name}(left - 1, x >>> 1);`,
        code`${name}(${levels}, ${start})`,
      ],
    ],
    [
      1,
      () => [
        code`const ${declare(name)} = (${parameters}) => (Array.isArray(${depth}) ? ${depth}.reduce((sum, inner) => ${name}(inner, sum), ${value}) : (${word()} + ${depth}) | 0);`,
        code`${name}([1, [2, [${levels}]]], ${start})`,
      ],
    ],
    [
      1,
      () => [
        code`function* ${declare(name)}(${parameters}) {
          if (${depth} > 0) yield* ${name}.call(this, ${depth} - 1, ${word()});
          if (${depth} === 0 || ${condition(scope)}) yield ${value};
        }`,
        code`(([x, y = 1]) => x ^ y)(${name}.call(this, ${levels}, ${start}))`,
      ],
    ],
  ]);
  return statement`{\n${definition}\n${mix(outer, number(32)`${call}`)}}`;
}
