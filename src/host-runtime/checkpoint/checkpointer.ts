// Takes a freshly built model to the state in a checkpoint, and a model that has run into one.
import { GraftError } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { isObject } from "../../reflect/lookup.js";
import { Reflector } from "../../reflect/reflector.js";
import type { DelayLine } from "../../sim/delay-line.js";
import type { Design } from "../../sim/elaborate.js";
import { mayGoIdle } from "../../sim/idle.js";
import type { Kernel } from "../../sim/kernel.js";
import type { Net } from "../../sim/net.js";
import { Port } from "../../sim/ports.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { FrameState, ThreadState } from "../../sim/resumption.js";
import { leafValue, leavesOf, valueFromLeaves } from "../../sim/types.js";
import type { Waiting } from "../hardware.js";
import type { DeviceDriver } from "../link/device-driver.js";
import { readRestsFrom } from "../resting.js";
import { isCount, unlessMalformed } from "./format.js";
import type { Checkpoint, Description, Saved, SavedThread } from "./format.js";
import { readDelays, readThreads } from "./hardware-state.js";
import { HeapReader } from "./heap-reader.js";
import { HeapWriter } from "./heap-writer.js";
import { HiddenState } from "./hidden-state.js";
import { Inventory, refuseAll } from "./inventory.js";
import { ResumableThread, Routines } from "./resumable.js";

const MOST_DIFFERENCES = 30;

function signalWriter({ source: { type } }: Net): (value: unknown) => string {
  const leaves = leavesOf(type);
  return (value) => leaves.map(({ path }) => BigInt(leafValue(value, path))).join();
}

function readSignal({ source: { type } }: Net, text: string): unknown {
  const integers = text.split(",", type.bits + 1);
  if (integers.length !== leavesOf(type).length) throw new Error(`a value does not fit ${type.name}`);
  return type.wrap(valueFromLeaves(type, integers.map(BigInt)));
}

export class Checkpointer {
  /** The design to run in place of the one that was given. */
  readonly design: Design;
  readonly inventory: Inventory;
  readonly routines: Routines;
  private readonly hidden: HiddenState;
  private readonly restored = new Map<ProcessPart, ThreadState>();
  private readonly running = new Map<ProcessPart, ResumableThread>();

  /** The model must not have run. Throws if it has state that cannot be saved, or does not match the checkpoint. */
  constructor(design: Design, willSave: boolean, from: { readonly path: string; readonly checkpoint: Checkpoint } | undefined) {
    const threads = design.processes.filter(({ kind }) => kind === "thread");
    [this.inventory, this.routines, this.hidden] = Reflector.use((reflector) => {
      const inventory = new Inventory(design, reflector);
      const routines = new Routines(inventory, willSave);
      for (const process of threads) routines.prepare(process, reflector);
      return [inventory, routines, new HiddenState(design, inventory, reflector)] as const;
    });
    if (from) unlessMalformed(from.path, () => this.restore(design, from.path, from.checkpoint));
    for (const process of threads)
      this.running.set(process, new ResumableThread(this.routines, process, this.restored.get(process)?.frames));
    const { cycle = 0, restsFrom = cycle } = from?.checkpoint.description ?? {};
    this.design = {
      ...design,
      resumption: { cycle, restsFrom, willSave, threads: this.restored, generatorFor: (process) => this.running.get(process)! },
    };
  }

  /** The yields of a generator function and what each keeps, which saved threads depend on. */
  private yieldsOf(fn: AnyFunction, process: ProcessPart): string {
    const points = this.routines
      .of(fn, process)
      .points?.map(({ keys, delegates }) => `yield${delegates ? "*" : ""} (${keys.join(", ")})`);
    return points ? `a generator with ${points.join(", ")}` : "a plain function";
  }

  private restore(design: Design, path: string, checkpoint: Checkpoint): void {
    const { description } = checkpoint;
    if (!isCount(description.cycle) || !isCount(description.restsFrom ?? 0)) throw new Error("its cycle is not a whole number");
    const constants = new Map(this.inventory.constants);
    const processes = new Map(design.processes.map((process) => [process.name, process]));
    for (const [name, { frames }] of description.threads) {
      for (const [, title] of frames.map(({ fn }) => fn as ["named", string])) {
        const fn = this.inventory.objects.get(title);
        if (typeof fn === "function" && processes.has(name))
          constants.set(title, this.yieldsOf(fn as AnyFunction, processes.get(name)!));
      }
    }
    refuseDifferences(path, differences(description, this.inventory.outline, constants));
    const heap = new HeapReader(this.inventory, checkpoint);
    const { hidden } = this;
    for (const holder of heap.fillAll([...hidden.holders.keys()])) hidden.restored.add(holder);
    const variables = (description.variables ?? []).flatMap(([name, value]) =>
      hidden.variables.has(name) ? [[hidden.variables.get(name)!, heap.value(value)] as const] : (heap.missing.add(name), []),
    );
    for (const [name, { frames, sleep, awaited }] of description.threads) {
      const live = frames.map(({ fn, at, locals }) => ({
        fn: heap.value(fn) as AnyFunction,
        at,
        locals: new Map(locals.map(([key, value]) => [key, heap.value(value)])),
      }));
      this.restored.set(processes.get(name)!, { frames: live, sleep, awaited: heap.value(awaited) as Port<unknown> | undefined });
    }
    refuseDifferences(
      path,
      [...heap.missing].map((name) => `${name} is in the checkpoint, but not in the model`),
    );
    hidden.restoreVariables(variables);
    for (const [process, state] of this.restored)
      if (!this.makesSense(process, state)) throw new Error("a thread waits at no known place");
    const [signals, inFlight] = [new Map(description.signals), new Map(description.inFlight)];
    for (const net of design.nets) net.force((net.restored = readSignal(net, signals.get(net.name)!)));
    for (const delay of design.delays) {
      const texts = inFlight.get(delay.to.name)!;
      if (texts.length !== delay.connection.latency)
        throw new Error(`the wrong number of values are on their way to ${delay.to.name}`);
      delay.inFlight = texts.map((text) => readSignal(delay.to, text));
      delay.to.force(delay.inFlight[0]);
    }
  }

  private makesSense(process: ProcessPart | undefined, { frames, sleep, awaited }: ThreadState): boolean {
    const fits = ({ fn, at, locals }: FrameState, level: number): boolean => {
      const point = isCount(at) ? this.routines.made.get(fn)?.points?.[at] : undefined;
      return point?.delegates === level < frames.length - 1 && point.keys.every((key) => locals.has(key));
    };
    return (
      process?.kind === "thread" && isCount(sleep) && (awaited === undefined || awaited instanceof Port) && frames.every(fits)
    );
  }

  /** For a run across a cut, once the host's copies of fields and signals are up to date. */
  *captureHybrid(kernel: Kernel, drivers: readonly DeviceDriver[]): Waiting<Checkpoint> {
    const [threads, inFlight] = [new Map<ProcessPart, ThreadState>(), new Map<Net, unknown[]>()];
    for (const { hardware, session } of drivers) {
      for (const [process, state] of yield* readThreads(hardware, session.map, session.mirror)) threads.set(process, state);
      for (const [net, values] of yield* readDelays(hardware, session.map)) inFlight.set(net, values);
    }
    return this.capture(
      kernel,
      threads,
      inFlight,
      drivers.flatMap(({ tokens }) => tokens.inboxes.map(({ queue }) => queue)),
      yield* readRestsFrom(kernel, drivers),
    );
  }

  capture(
    kernel: Kernel,
    threads: Map<ProcessPart, ThreadState> = new Map(),
    inFlight: Map<Net, unknown[]> = new Map(),
    remote: readonly DelayLine[] = [],
    restsFrom: number = kernel.threads.restsFrom,
  ): Checkpoint {
    const { design, inventory } = this;
    for (const { process, wakeAt, awaited } of kernel.threads.threads) {
      const frames = wakeAt === Infinity ? [] : this.running.get(process)!.frames();
      if (frames) threads.set(process, { frames, sleep: wakeAt === Infinity ? 0 : Math.max(0, wakeAt - kernel.cycle), awaited });
    }
    // A token for the next cycle may have come early.
    for (const line of [...kernel.lines, ...remote])
      inFlight.set(line.delay.to, line.contents().slice(0, line.delay.connection.latency));
    const changes = this.hidden.changes();
    refuseAll(changes.problems);
    const heap = new HeapWriter(inventory);
    const variables = changes.variables.map(([{ name }, value]): [string, Saved] => [
      name,
      heap.value(value, `the variable ${name}`),
    ]);
    const constants = new Map(inventory.constants);
    const savedThreads = [...threads].map(([process, { frames, sleep, awaited }]): [string, SavedThread] => {
      for (const { fn } of frames) constants.set(inventory.names.get(fn)!, this.yieldsOf(fn, process));
      const saved = frames.map(({ fn, at, locals }): SavedThread["frames"][0] => ({
        fn: heap.value(fn, process.name),
        at,
        locals: [...locals].map(([key, value]) => [
          key,
          key.startsWith("#form") && isObject(value)
            ? heap.keysOf(value)
            : heap.value(value, `the variable ${key} of the thread ${process.name}`),
        ]),
      }));
      return [process.name, { frames: saved, sleep, awaited: heap.value(awaited, process.name) }];
    });
    const { named, made, data } = heap.finish(changes.holders);
    const description: Description = {
      cycle: kernel.cycle,
      ...(restsFrom < kernel.cycle && design.delays.length > 0 && mayGoIdle(design) && { restsFrom }),
      outline: [...inventory.outline],
      constants: [...constants],
      named,
      made,
      ...(variables.length > 0 && { variables }),
      threads: savedThreads,
      signals: design.nets.map((net) => [net.name, signalWriter(net)(net.peek())]),
      inFlight: design.delays.map(({ to, connection }) => {
        if (inFlight.get(to)?.length !== connection.latency)
          throw new GraftError(`A checkpoint cannot hold the values on their way to ${to.name}: this cut does not keep them`);
        return [to.name, inFlight.get(to)!.map(signalWriter(to))];
      }),
    };
    return { description, data };
  }
}

function differences(saved: Description, outline: ReadonlyMap<string, string>, constants: ReadonlyMap<string, string>): string[] {
  const before = new Map(saved.outline);
  const changes = (old: readonly [string, string][], now: ReadonlyMap<string, string>): string[] =>
    old
      .filter(([name, what]) => now.has(name) && now.get(name) !== what)
      .map(([name, what]) => `${name} was ${what}, and is now ${now.get(name)}`);
  return [
    ...changes(saved.outline, outline),
    ...changes(saved.constants, constants),
    ...[...before.keys()]
      .filter((name) => !outline.has(name))
      .map((name) => `${name} is in the checkpoint, but not in the model`),
    ...[...outline.keys()]
      .filter((name) => !before.has(name))
      .map((name) => `${name} is in the model, but not in the checkpoint`),
  ];
}

function refuseDifferences(path: string, found: readonly string[]): void {
  if (found.length === 0) return;
  const lines = [
    ...found.slice(0, MOST_DIFFERENCES),
    ...(found.length > MOST_DIFFERENCES ? [`… and ${found.length - MOST_DIFFERENCES} more`] : []),
  ];
  const message = `Cannot restore ${path}: the model has changed${lines.map((line) => `\n  ${line}`).join("")}`;
  throw new GraftError({ message, hint: "Use the model and the parameters that it was saved with." });
}
