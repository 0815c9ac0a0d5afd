// Under `bl-none` the host calls each hardware process in turn, as it would call the process that it replaces.
import type { Compiled } from "../hdl-gen/compile.js";
import type { Net } from "../sim/net.js";
import type { ChannelPlan } from "./channels.js";

interface CombCall {
  readonly inputs: readonly Net[];
  /** The inputs of each output, for when a loop of processes makes it give some outputs first. */
  readonly parts: readonly (readonly Net[])[];
}

export class CallOrder {
  /** The inputs of each clocked unit. */
  readonly clocked: (readonly Net[])[] = [];
  private readonly combs: CombCall[] = [];
  private waiting: CombCall[] = [];
  private readonly partsCalled = new Set<readonly Net[]>();

  constructor({ blocks }: Compiled, { down }: ChannelPlan) {
    const sent = new Set(down);
    for (const block of blocks) {
      const crossing = (signals: readonly object[]): Net[] =>
        signals.map((signal) => block.net(signal)).filter((net) => sent.has(net) && !block.block.state?.drives.has(net));
      block.block.tasks.forEach(({ kind }, origin) => {
        const tasks = block.family.optimised.tasks.filter((task) => task.origin === origin);
        const inputs = crossing([...new Set(tasks.flatMap(({ needs }) => needs))]);
        if (kind === "clocked") this.clocked.push(inputs);
        else this.combs.push({ inputs, parts: tasks.flatMap(({ outputNeeds }) => [...outputNeeds.values()].map(crossing)) });
      });
    }
  }

  beginCycle(): void {
    this.waiting = [...this.combs];
    this.partsCalled.clear();
  }

  /** Whether the cycle needs no further call. */
  get isDone(): boolean {
    return this.waiting.length + this.clocked.length === 0;
  }

  /** The inputs to send with the next call of a `comb`. Undefined if none can be called now. */
  nextComb(isKnown: (net: Net) => boolean): readonly Net[] | undefined {
    const position = this.waiting.findIndex(({ inputs }) => inputs.every(isKnown));
    if (position >= 0) return this.waiting.splice(position, 1)[0]!.inputs;
    const ready = this.waiting
      .map(({ parts }) => parts.filter((part) => !this.partsCalled.has(part) && part.every(isKnown)))
      .find((parts) => parts.length > 0);
    for (const part of ready ?? []) this.partsCalled.add(part);
    return ready?.flat();
  }
}
