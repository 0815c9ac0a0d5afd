import { code, declare, list, render, statement } from "../code.js";
import type { Code } from "../code.js";
import { deviceSettings, multiplexedSettings, runSettings } from "./cut.js";
import type { Instance } from "./cut.js";
import { functionField, threadField } from "./functions.js";
import { idleCase } from "./idle.js";
import { interruptions } from "./interruptions.js";
import { generateModule } from "./module.js";
import type { PortPlan } from "./module.js";
import { BOOL, WORD, anyType, integerType, scalarsOf } from "./ports.js";
import { Dice } from "./scope.js";
import { sharingCase } from "./sharing.js";
import { FOLDS } from "./statements.js";
import { stimulusModule } from "./stimulus.js";

const API =
  "Module, array, bigsint, biguint, bool, bounded, clocked, comb, connect, cycle, dynamic, final, input, log, output, signal, sint, stop, struct, thread, transplant, uint";
const SHOW =
  'const show = (state) => JSON.stringify(state, (_, v) => (typeof v === "bigint" ? `${v}n` : ArrayBuffer.isView(v) ? v.join() : v));';

const IDLE_SHARE = 0.05;
const SHARING_SHARE = 0.12;

/** With either of these, a case has many instances in a dense topology. */
export interface Variant {
  /** They take turns, under stalls. */
  readonly multiplex?: boolean;
  /** They are spread over several devices. */
  readonly devices?: boolean;
}

/** The whole of one case: how to run it, and its model. */
export function generateCase(seed: number, { multiplex, devices }: Variant = {}): Code {
  const dice = new Dice(seed);
  const isCrowded = multiplex || devices;
  const settings = devices ? deviceSettings : multiplex ? multiplexedSettings : runSettings;
  // How a case ends has dice of its own, but draws its names from the same supply.
  const endings = Object.assign(new Dice(-seed), { name: (letter: string) => dice.name(letter) });
  if (endings.chance(IDLE_SHARE)) return idleCase(endings, settings);
  if (!isCrowded && new Dice(seed + 2 ** 30).chance(SHARING_SHARE)) return sharingCase(dice, seed);
  const added = interruptions(endings, dice);
  if (isCrowded) dice.features.delete("sharing");
  const types = [dice.chance(0.3) ? WORD : integerType(dice), anyType(dice), ...(dice.has("threads") ? [BOOL] : [])];
  const stimulus = stimulusModule(dice, types);
  const child = dice.has("nesting") && dice.chance(0.5) ? generateModule(dice, types) : undefined;
  const classes = [generateModule(dice, types, child), ...(!child && dice.chance(0.2) ? [generateModule(dice, types)] : [])];
  const repeats = isCrowded
    ? [...classes, ...dice.some(0, 4, () => dice.pick(classes))]
    : dice.chance(0.3)
      ? [dice.pick(classes)]
      : [];
  const instances = [stimulus, ...classes, ...repeats].map((type): Instance => ({ name: dice.name("u"), type }));
  const fields = instances.map(
    ({ name, type }) => statement`${declare(name)} = new ${type.name}(${type === stimulus ? "" : dice.bits(16).toString()});`,
  );
  const definitions = list([stimulus, ...(child ? [child] : []), ...classes].map(({ text }) => text));
  const used = render(definitions);
  const helpers = Object.entries(FOLDS)
    .filter(([name]) => used.includes(name))
    .map(([, text]) => text);
  return code`${settings(dice, instances)}${list(added.settings)}import { ${API} } from "graftsim";
    ${[SHOW, ...helpers].join("\n")}
    class Numbered extends Module { constructor(id) { super(); this.id = id; } }
    ${definitions}${list(added.classes)}class Top extends Module {
      ${list([
        ...(added.comeFirst ? [...added.fields, ...fields] : [...fields, ...added.fields]),
        watcher(
          dice,
          instances.slice(1).filter(() => !isCrowded || dice.chance(0.5)),
        ),
      ])}constructor() {\nsuper();\n${list(connections(dice, instances, isCrowded ? DENSE : SPARSE))}}
    }
    export default () => new Top();`;
}

const portsOf = ({ name, type }: Instance): PortPlan[] =>
  type.ports.map((port) => ({ ...port, path: `this.${name}.${port.path}` }));

/** The chances that an input is fed by an instance rather than by the stimulus, and that it is connected at all. */
const SPARSE = { inner: 0.55, connected: 0.97 };
const DENSE = { inner: 0.8, connected: 0.88 };

/** Interleaves the instances' ports, and feeds each input from one before it. Processes then form loops, but signals do not. */
function connections(dice: Dice, instances: readonly Instance[], odds: typeof SPARSE): Code[] {
  const [stimuli, ...queues] = instances.map(portsOf) as [PortPlan[], ...PortPlan[][]];
  const outputs = queues.flat().filter(({ driver }) => driver !== "outside");
  const settled = outputs.filter(({ driver }) => driver === "clocked");
  const made: Code[] = [];
  for (let waiting = queues; waiting.length > 0; waiting = waiting.filter((queue) => queue.length > 0)) {
    const port = dice.pick(waiting).shift()!;
    if (port.driver === "comb") settled.push(port);
    if (port.driver !== "outside") continue;
    const latency = dice.has("latency") && dice.chance(0.6) ? dice.pick([1, 1, 2, 3, 7]) : 0;
    const alike = (ports: readonly PortPlan[]): PortPlan[] => ports.filter(({ type }) => type === port.type);
    const inner = made.length > 0 && dice.chance(odds.inner) ? alike(latency > 0 ? outputs : settled) : [];
    const source = dice.pick(inner.length > 0 ? inner : alike(stimuli));
    if (made.length === 0 || dice.chance(odds.connected))
      made.push(statement`connect(${source.path}, ${port.path}${latency > 0 ? `, { latency: ${latency} }` : ""});`);
  }
  return made;
}

function watcher(dice: Dice, instances: readonly Instance[]): Code {
  const outputs = instances.flatMap(portsOf).filter(({ driver }) => driver !== "outside");
  const stops = dice.has("earlyEnds") && dice.chance(0.3) ? [statement`if (cycle() > ${dice.between(5, 30)}) stop(3);`] : [];
  const line = code`${list(stops)}log("ports"${list(outputs.flatMap(({ path, type }) => scalarsOf(type, `${path}.read()`)).map((scalar) => code`, ${scalar}`))});\n`;
  return dice.chance(0.8)
    ? functionField(dice, "watch", "clocked", line)
    : threadField(dice, "watch", code`for (;;) {\n${line}yield ${dice.between(2, 6)};\n}\n`);
}
