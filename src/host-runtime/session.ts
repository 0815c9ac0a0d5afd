// The host's standing relationship with one device: greeting, events, transplants and state.
import type { TransplantSite } from "../frontend/host/transplants.js";
import type { HostSite } from "../frontend/lowering.js";
import type { MemorySite } from "../hdl-gen/passes/host-cache.js";
import { Down, HALT, HASH_BITS, HEADER_WORDS, Up } from "../interface/frames.js";
import { flattenSteps } from "../ir/program.js";
import type { Site } from "../ir/program.js";
import { GraftError } from "../reflect/diagnostics.js";
import { InternalError, blameModel, isGraftsFault } from "../reflect/internal-error.js";
import { faultFrom } from "../sim/faults.js";
import type { Device } from "./device.js";
import { orderOf } from "./effect-queue.js";
import type { EffectQueue } from "./effect-queue.js";
import type { Hardware, Waiting } from "./hardware.js";
import { readWide } from "./link/bits.js";
import { decodeEvent } from "./link/events.js";
import type { HardwareEvent } from "./link/events.js";
import { Link } from "./link/link.js";
import { longestCycle } from "./link/watchdog.js";
import { eventKinds, mayPause } from "./run-ahead.js";
import { SiteCounts } from "./site-counts.js";
import { Mirror } from "./state/mirror.js";
import { StateMap } from "./state/state-map.js";
import { accessUncached, runTransplant } from "./transplants.js";
import type { Watches } from "./watches.js";

export class Session {
  readonly link: Link;
  readonly mirror: Mirror;
  /** What the hardware is able to raise. */
  readonly raises: ReadonlySet<Site["kind"]>;
  /** The creation order of each process that may transplant, ascending. */
  readonly transplanters: readonly number[];
  /** Whether the device may stop in the middle of a cycle and wait for the host. */
  readonly mayPause: boolean;
  readonly counts = new SiteCounts();
  readonly longestCycle: number;
  readonly map: StateMap;
  private readonly paused: HardwareEvent[] = [];
  private readonly misses: HardwareEvent[] = [];

  constructor(
    private readonly hardware: Hardware,
    device: Device,
    readonly effects: EffectQueue,
    private readonly watches: Watches,
  ) {
    this.link = new Link(device, hardware.layout);
    this.link.cycle = hardware.design.resumption?.cycle ?? 0;
    this.map = new StateMap(hardware, this.link);
    this.mirror = new Mirror(hardware, this.map, watches.traps);
    this.longestCycle = longestCycle(hardware);
    const sites = hardware.compiled.blocks.flatMap((block) => {
      return block.family.optimised.tasks
        .flatMap(({ task }) => flattenSteps(task.steps))
        .flatMap((step) => ("site" in step ? (block.own(step.site) as HostSite) : []));
    });
    this.raises = eventKinds(hardware);
    this.mayPause = mayPause(this.raises);
    this.transplanters = [...new Set(sites.filter(({ kind }) => kind === "transplant").map(({ process }) => process.order))].sort(
      (a, b) => a - b,
    );
    this.link.receivers[Up.event] = (words, base) => {
      this.receive(decodeEvent(hardware.root, readWide(words, base + HEADER_WORDS, hardware.layout.upWords - HEADER_WORDS)));
    };
  }

  /** Checks that the device holds this design, and loads what is dynamic. */
  *greet(stallSeed: number): Waiting {
    const { link, hardware } = this;
    const device = hardware.cut.devices.length > 1 ? `Device ${hardware.id}` : "The device";
    let reported = "nothing";
    link.receivers[Up.hello] = (words, base) =>
      void (reported = readWide(words, base + HEADER_WORDS, HASH_BITS / 32)
        .toString(16)
        .padStart(HASH_BITS / 4, "0"));
    link.add(Down.hello, Math.imul(stallSeed + 1, 0x9e3779b1));
    yield* link.exchange();
    if (reported !== hardware.hash)
      throw new GraftError(`${device} holds another design: it reports ${reported}, and this model's hash is ${hardware.hash}`);
    yield* this.mirror.store(this.mirror.dynamic);
    // An empty token frame tells the device that its state is ready to be seen.
    if (link.full) yield* link.exchange();
    link.add(Down.tokens);
    yield* link.exchange();
  }

  private receive(event: HardwareEvent): void {
    const { kind, process, position } = event.site;
    if (kind === "transplant" || kind === "miss") return void (kind === "miss" ? this.misses : this.paused).push(event);
    const { cycle } = this.link;
    try {
      const value = event.value();
      if (kind === "fault") throw blameModel(value);
      return this.effects.add(cycle, orderOf(process), kind === "stop" ? { stop: value as number } : { print: value as string });
    } catch (thrown) {
      if (isGraftsFault(thrown)) throw new InternalError(thrown, { message: `serving ${process.name}`, position });
      return this.effects.add(cycle, orderOf(process), { fault: faultFrom(thrown, cycle, process, position) });
    }
  }

  get hasMisses(): boolean {
    return this.misses.length > 0;
  }

  /** Software cannot see a miss, so each is served at once. `cycles` is how many the device may still run. */
  *serveMisses(cycles: number): Waiting {
    const { link, misses, mirror } = this;
    while (misses.length > 0) {
      const batch = misses.splice(0);
      for (const { site, value } of batch) {
        const region = mirror.regions.get((site as MemorySite).backing.array)!;
        this.counts.add("miss", region.name, site);
        yield* mirror.hostMemories.get(region)!.fill(Number((value() as bigint[])[0]));
      }
      // Resuming comes last, so that the device stays still while the host reads it.
      for (const { block } of batch) yield* this.map.resume(block);
      link.patience += Math.max(1, cycles) * this.longestCycle;
      yield* link.exchange();
    }
  }

  /**
   * Serves the transplants of processes created up to `order`, one at a time and in that order. The device must be
   * idle, which shows that no earlier process can still ask for one. Each leaves it idle again.
   */
  *serveTransplants(order: number, cycles: number, setCycle: (cycle: number) => void): Waiting {
    const { link, effects, paused } = this;
    for (;;) {
      paused.sort((a, b) => a.site.process.order - b.site.process.order);
      const event = paused[0];
      const { cycle } = link;
      if (
        !event ||
        event.site.process.order > order ||
        effects.faultedBefore(cycle, event.site.process.order) ||
        (cycles > 1 && link.woke)
      )
        return;
      paused.shift();
      setCycle(cycle);
      yield* this.serve(event);
      if (effects.faultedBefore(cycle, event.site.process.order + 1)) return;
      if (cycles > 1 && effects.lastCycle === cycle) yield* this.halt();
      yield* this.map.resume(event.block);
      link.patience += cycles * this.longestCycle;
      yield* link.exchange();
      yield* this.serveMisses(cycles);
      if (cycles > 1) effects.commit(Math.min(link.cycle, link.woke ? cycle : Infinity));
    }
  }

  private *serve(event: HardwareEvent): Waiting {
    const site = event.site as TransplantSite | MemorySite;
    const { process, position } = site;
    const { cycle } = this.link;
    const region = "backing" in site ? this.mirror.regions.get(site.backing.array)! : undefined;
    this.counts.add(region ? "miss" : "transplant", (region ?? (site as TransplantSite).footprint).name, site);
    try {
      yield* region
        ? accessUncached(this.map, region, event)
        : runTransplant(this.hardware, this.map, this.mirror, this.watches, event);
    } catch (thrown) {
      if (isGraftsFault(thrown)) throw new InternalError(thrown, { message: `serving ${process.name}`, position });
      if (this.link.inFlight) throw thrown;
      this.effects.add(cycle, process.order, { fault: faultFrom(thrown, cycle, { name: process.name, site: { position } }) });
    }
  }

  private *halt(): Waiting {
    const { link } = this;
    if (link.full) yield* link.exchange();
    link.words[link.add(Down.tokens)]! |= HALT;
  }
}
