// What breaks a case's run: a checkpoint, or `process.exit`. Each adds modules of its own beside the case's.
import { code, list, statement } from "../code.js";
import type { Code } from "../code.js";
import { functionField, threadField } from "./functions.js";
import type { Dice } from "./scope.js";

export interface Addition {
  /** Comments that say how the case is run. */
  readonly settings: readonly Code[];
  readonly classes: readonly Code[];
  /** Fields of the top module. */
  readonly fields: readonly Code[];
}

/** The chances of a checkpoint, and of an exit in a case that may end early. */
const ODDS = { checkpoint: 0.08, exit: 0.3 };

/** `features` are the case's. Fields go before or after its instances, since the order of processes decides what is printed. */
export function interruptions(dice: Dice, features: Pick<Dice, "has">): Addition & { readonly comeFirst: boolean } {
  const chosen = [
    ...(dice.chance(ODDS.checkpoint) && isSavable(features) ? [checkpointing(dice)] : []),
    ...(features.has("earlyEnds") && dice.chance(ODDS.exit) ? [exiting(dice, !features.has("combs"))] : []),
  ];
  const all = (key: keyof Addition): Code[] => chosen.flatMap((addition) => addition[key]);
  return { settings: all("settings"), classes: all("classes"), fields: all("fields"), comeFirst: dice.chance(0.5) };
}

/** A checkpoint cannot hold a `#private` field that has changed. */
export const isSavable = (features: Pick<Dice, "has">): boolean => !features.has("privates");

/** Where the run is before and after the checkpoint. `whole` is a second cut, with all the instances in hardware. */
const LEGS = ["software cut", "software cut", "cut software", "cut software", "cut whole", "whole cut"];

export const checkpointSetting = (dice: Dice): Code => statement`// checkpoint: ${dice.between(0, 23)} ${dice.pick(LEGS)}`;

/** Functions whose state only their scopes lead to. */
const CLOSURES = [
  "((n) => () => (n = (n * 5 + 1) & 255))(1)",
  "((seen) => () => seen.add(cycle() % 7).size)(new Set())",
  "((bytes) => () => (bytes[cycle() & 3] += 9))(new Uint8Array(4))",
  "((last) => () => (last = { depth: (last?.depth ?? 0) + 1, last }).depth)()",
  "function () { return this.calls++; }.bind({ calls: 0 })",
  "((source) => () => source.next)(((n) => ({ get next() { return n++; } }))(0))",
];

const SUBJECTS = [
  "item in this.table",
  "item in this.table",
  "item in this.list",
  "item of this.list",
  "item of this.list.entries()",
  "item of Object.keys(this.table)",
  "item of this.text",
];

const CHANGES = [
  'delete this.table["abcdefgh"[(cycle() * 5) & 7]];',
  'this.table["abcdefgh"[(cycle() * 3) & 7]] = cycle();',
  "this.list.push(cycle());",
  "if (cycle() & 1) this.list.pop();",
  "if (cycle() % 3 === 0) this.list.shift();",
  'this.text = this.text.slice(1) + "é";',
];

/** The module stays in software, and has state of the kinds that hardware cannot hold. */
function checkpointing(dice: Dice): Addition {
  const changes = list(dice.some(1, 3, () => statement`${dice.pick(CHANGES)}`));
  const loop = code`for (const ${dice.pick(SUBJECTS)}) {\nlog("item", item);\n${changes}yield;\n}\n`;
  const members = dice.chance(0.5)
    ? threadField(dice, "walk", code`for (;;) {\n${loop}yield;\n}\n`)
    : functionField(dice, "call", "clocked", code`log("closure", this.holder[this.key]());\n`);
  const text = code`class Holder { hidden = ${dice.pick(CLOSURES)}; }
    class Keeper extends Module {
    holder = new Holder(); key = "hidden"; text = "a😀bcd"; list = [1, 2, 3, 4, 5, 6];
    table = { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6, g: 7, h: 8 };
    ${members}}\n`;
  return { settings: [checkpointSetting(dice)], classes: [text], fields: [statement`keeper = new Keeper();`] };
}

const WRITES = ["process.stdout.write(`out ${cycle()}\\n`);", 'console.error("error", cycle());', 'console.info("info");'];

/** `mayBeInComb` is false if some other comb may fault, since combs have no order. */
function exiting(dice: Dice, mayBeInComb: boolean): Addition {
  const [last, status] = [dice.between(5, 30), dice.between(0, 9)];
  const call = dice.pick([
    `process.exit(${status});`,
    `leave(${status});`,
    `{ process.exitCode = ${status}; process.exit(); }`,
    `try { process.exit(${status}); } catch { process.stdout.write("caught"); } finally { process.stdout.write("finally"); }`,
  ]);
  const writes = list(dice.some(0, 2, () => statement`${dice.pick(WRITES)}`));
  const body = code`${writes}if (cycle() === ${last}) ${call}\n`;
  const transplants = dice.chance(0.25);
  const members = transplants
    ? [
        functionField(dice, "work", "transplant", body),
        functionField(dice, "step", "clocked", code`if (cycle() >= ${last - 2}) this.work();\nlog("after");\n`),
      ]
    : [
        dice.weighted([
          [2, () => functionField(dice, "step", "clocked", body)],
          [1, () => threadField(dice, "step", code`yield ${last};\n${body}`)],
          [mayBeInComb && 1, () => functionField(dice, "step", "comb", code`if (cycle() === ${last}) ${call}\n`)],
        ]),
      ];
  return {
    settings: [statement`// ending: exit`, ...(transplants ? [statement`// part: tohw 0 [ top[.]quitter ];`] : [])],
    classes: [code`const leave = process.exit;\nclass Quitter extends Module {\n${list(members)}}\n`],
    fields: [statement`quitter = new Quitter();`],
  };
}
