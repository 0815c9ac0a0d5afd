// The module that drives a case's inputs, with random values and the corners at which signs and carries change.
import { code, declare, list, statement } from "../code.js";
import type { Code } from "../code.js";
import { functionField, threadField } from "./functions.js";
import type { ModuleClass, PortPlan } from "./module.js";
import { valueOfType } from "./ports.js";
import type { PortType } from "./ports.js";
import type { Dice } from "./scope.js";

const CORNERS = "[0, 1, -1, 2, 31, 32, 255, 0x7fffffff, -0x80000000, 0xffffffff, 0x80000000, 2 ** 32, -2, 127, 128, 65535]";

export function stimulusModule(dice: Dice, types: readonly PortType[]): ModuleClass {
  const name = dice.name("M");
  const ports = [types[0]!, ...types].map((type): PortPlan => ({ path: dice.name("p"), type, driver: "clocked" }));
  const writes = list(ports.map(({ path, type }) => statement`this.${path}.write(${valueOfType(type, randomScalar)});`));
  // A thread that sleeps lets hardware run ahead.
  const process = dice.chance(0.2)
    ? threadField(dice, "step", code`for (;;) {\n${writes}yield 1 + (this.word() & 3);\n}\n`)
    : functionField(dice, "step", "clocked", writes);
  const text = code`class ${declare(name)} extends Module {
    ${list(ports.map(({ path, type }) => statement`${declare(path)} = output(${type.text});`))}seed = ${dice.word() | 1};
    word() { this.seed ^= this.seed << 13; this.seed ^= this.seed >>> 17; return (this.seed ^= this.seed << 5); }
    value() { const word = this.word(); return word & 0x300 ? word >> (word & 0xc00 ? 0 : word >> 12) : ${CORNERS}[word & 15]; }
    ${process}\n}\n`;
  return { name, text, ports, separable: [], memories: [], sharesState: false };
}

function randomScalar(kind: string, bits: number): Code {
  if (kind === "boolean") return code`this.word() < 0`;
  if (kind === "bigint") return code`(BigInt(this.value()) << ${Math.max(bits - 32, 0)}n) + BigInt(this.value())`;
  return bits > 32 ? code`this.value() * ${2 ** (bits - 32)} + this.value()` : code`this.value()`;
}
