// Generators whose every step leaves a trace, and consumers that stop early.
import { code, declare, list, statement } from "../code.js";
import type { Code } from "../code.js";
import { anyList } from "./array-builtins.js";
import { Odd } from "./odd-values.js";
import type { Scope } from "./scope.js";

function generatorBody(odd: Odd, inner?: string): Code {
  const { dice } = odd;
  const step = (): Code =>
    dice.weighted([
      [3, () => statement`yield ${odd.count("seed")} & 7;`],
      [2, () => statement`if (${odd.test()}) yield ${dice.pick(["undefined", odd.bits()])};`],
      [1, () => statement`for (let i = 0; i < ${dice.pick(["2", odd.bits(3)])}; i++) yield ${odd.count("i")} & 7;`],
      [1, () => statement`yield* ${anyList(odd).text};`],
      [!!inner && 4, () => statement`yield* ${inner!}(${odd.bits()});`],
      [0.5, () => statement`if (${odd.test()}) return ${odd.count("5")};`],
      [0.5, () => statement`if (${odd.test()}) throw 6;`],
    ]);
  const steps = list([...dice.some(1, 3, step), statement`${odd.count("7")};`]);
  const handler = dice.chance(0.3) ? `catch { yield ${odd.count("2")} & 7; } ` : "";
  return dice.chance(0.6) ? statement`try {\n${steps}} ${handler}finally { ${odd.count("3")}; }` : steps;
}

function consumer(odd: Odd, call: string): Code {
  const { dice } = odd;
  const leave = (): string => dice.pick(["break", "continue", "return x", "throw 4"]);
  const pattern = (): string => dice.pick(["", "x", "x, y", ", x", `x = ${odd.count("1")}, y`, "x, ...y", "x, , y = 8"]);
  return dice.weighted([
    [4, () => statement`let x, y; [${pattern()}] = ${call}; ${odd.note("x")}; ${odd.note("y")};`],
    [2, () => statement`const [x, y = ${odd.count("x")}] = ${call}; ${odd.note("[x, y]")};`],
    [1, () => statement`const x = [0, 0]; [x[${odd.trace} & 1], x[${odd.trace} & 1] = 5] = ${call}; ${odd.note("x")};`],
    [
      4,
      () =>
        statement`${odd.note(`(() => { for (const x of ${call}) { if (${odd.count("x")} & 1) ${leave()}; ${odd.count("1")}; } })()`)};`,
    ],
    [1, () => statement`${odd.note(`[...${call}]`)};`],
    [1, () => statement`${odd.note(`${dice.pick(["Array", "Uint8Array"])}.from(${call}, (x) => ${odd.count("x")})`)};`],
    [1, () => statement`const x = ${call}; ${odd.count("8")}; const [y] = x; ${odd.note("y")};`],
  ]);
}

export function generators(scope: Scope): Code {
  const odd = new Odd(scope);
  const { dice } = odd;
  const define = (name: string, inner?: string): Code =>
    code`function* ${declare(name)}(seed${dice.chance(0.3) ? ` = ${odd.count("4")}` : ""}) {\n${generatorBody(odd, inner)}}\n`;
  const [inner, outer] = [dice.chance(0.3) ? dice.name("g") : undefined, dice.name("g")];
  const use = consumer(odd, `${outer}(${dice.pick(["", odd.bits()])})`);
  return odd.block(
    code`${inner ? define(inner) : ""}${define(outer, inner)}try {\n${use}} catch (thrown) { ${odd.count("thrown")}; }\n`,
  );
}
