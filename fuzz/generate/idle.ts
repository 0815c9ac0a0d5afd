// A model with no clocked process, which runs until nothing is left to do.
import { code, declare, list, statement } from "../code.js";
import type { Code } from "../code.js";
import type { Instance } from "./cut.js";
import { functionField, threadField } from "./functions.js";
import { checkpointSetting, isSavable } from "./interruptions.js";
import type { ModuleClass } from "./module.js";
import type { Dice } from "./scope.js";

/** Makes the comments that say how a case is cut. The first instance is seldom moved to hardware. */
export type Settings = (dice: Dice, instances: readonly Instance[]) => Code;

export function idleCase(dice: Dice, settings: Settings): Code {
  const checkpoint = list(dice.chance(0.3) && isSavable(dice) ? [checkpointSetting(dice)] : []);
  const [hasCombs, hasLatency] = [dice.chance(0.4), dice.chance(0.6)];
  const [first, second] = [nodeClass(dice, hasCombs), nodeClass(dice, hasCombs)];
  const types = [first, second, second, ...dice.some(0, 2, () => second)];
  const instances = types.map((type): Instance => ({ name: dice.name("u"), type }));
  const connections = instances.flatMap(({ name }, i) => {
    // A loop through combs alone would never be known to settle.
    const isGated = hasCombs && i > 0 && dice.chance(0.6);
    const from = dice.pick(isGated ? instances.slice(0, i) : instances).name;
    const latency = (): string => (hasLatency && dice.chance(0.5) ? `, { latency: ${dice.pick([1, 2, 7, 90])} }` : "");
    return [
      statement`connect(this.${from}.${isGated ? "gated" : "valid"}, this.${name}.go${latency()});`,
      statement`connect(this.${from}.data, this.${name}.given${latency()});`,
    ];
  });
  const shown = instances.map(({ name }) => statement`log(this.${name}.sum, this.${name}.go.read(), this.${name}.given.read());`);
  return code`${settings(dice, instances)}${checkpoint}// ending: idle
    import { Module, bool, comb, connect, cycle, final, input, log, output, thread, uint } from "graftsim";
    class Numbered extends Module { constructor(id) { super(); this.id = id; } }
    ${list([first.text, second.text])}class Top extends Module {
      ${list(instances.map(({ name, type }) => statement`${declare(name)} = new ${type.name}(${dice.between(0, 255)});`))}
      ${functionField(dice, "report", "final", code`log("final", cycle());\n${list(shown)}`)}
      constructor() {\nsuper();\n${list(connections)}}
    }
    export default () => new Top();`;
}

/** Each loop is bounded, so every thread returns or waits for ever. */
function nodeClass(dice: Dice, hasComb: boolean): ModuleClass {
  const name = dice.name("M");
  const wait = (): Code =>
    dice.weighted([
      [2, () => statement`yield;`],
      [2, () => statement`yield 1 + (this.id & ${dice.pick([3, 15, 255])});`],
      [2, () => statement`yield this.go;`],
      [1, () => statement`if (this.sum & 1) yield this.go;`],
      [0.3, () => statement`if (this.sum % 4 === 0) return;`],
    ]);
  const note = statement`this.sum = (this.sum * 3 + this.given.read() + this.id) & 0xffff; log(this.id, cycle(), this.sum);`;
  const send = code`this.valid.write(true); this.data.write(this.sum);\nyield;\n${list(dice.chance(0.8) ? [statement`this.valid.write(false);`] : [])}`;
  const rounds = (steps: readonly Code[]): Code =>
    code`for (let round = 0; round < ${dice.between(0, 5)}; round++) {\n${list(steps)}}\n`;
  const members = [
    threadField(dice, declare(dice.name("s")), rounds([send, ...dice.some(1, 2, wait), note])),
    ...dice.some(0, 1, () => threadField(dice, declare(dice.name("s")), rounds([wait(), note]))),
    ...(hasComb ? [functionField(dice, "gate", "comb", code`this.gated.write(this.go.read() !== (this.sum % 4 === 1));\n`)] : []),
  ];
  const text = code`class ${declare(name)} extends Numbered {
    go = input(bool); given = input(uint(16)); valid = output(bool); data = output(uint(16)); gated = output(bool);
    sum = 1;
    ${list(members)}}\n`;
  return { name, text, ports: [], separable: [], memories: [], sharesState: false };
}
