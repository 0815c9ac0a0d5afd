// A quick guess at the speed and area of a cut, by the rules of docs/interfaces.md. Trials decide among the best guesses.
import type { Board } from "../../flow/run/projection.js";
import { eachResource } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import type { Design } from "../../sim/elaborate.js";
import type { Net } from "../../sim/net.js";
import type { Bundle } from "./bundles.js";
import type { Piece } from "./pieces.js";
import type { Profile } from "./profile.js";

export interface Estimate {
  /** For each target cycle. */
  readonly seconds: number;
  readonly area: Resources;
}

interface Node {
  readonly bundle: Bundle;
  readonly seconds: number;
  /** How often it runs in a cycle, if it is only threads. Otherwise it keeps the host awake. */
  readonly wakes: number;
  readonly reads: readonly Signal[];
  readonly touches: readonly Signal[];
  inHardware: boolean;
}

interface Signal {
  readonly bits: number;
  driver: Node | undefined;
  /** If it comes through connections with latency, their sum. `driver` is then that of their source. */
  latency: number;
  needs: readonly Signal[];
  /** Scratch, each valid while it holds the number of the present estimate. */
  sentDown: number;
  sentUp: number;
  visited: number;
  crossings: number;
}

/** What the host spends on a cycle in which it takes part, on each signal that crosses, and on a transplant or a miss. */
const HOST_SECONDS = { cycle: 150e-9, signal: 10e-9, wait: 5e-6 };
const TRIPS_PER_WAIT = 2;
const FPGA_CYCLES_PER_MEETING = 2;
const HEADER_BYTES = 16;
/** The controller holds each bit that crosses. */
const PER_CROSSING_BIT: Partial<Resources> = { luts: 0.5, flipFlops: 1 };

export class Estimator {
  private readonly nodes = new Map<Bundle, Node>();
  private stamp = 0;

  constructor(
    design: Design,
    bundles: readonly Bundle[],
    profile: Profile,
    private readonly base: Resources,
    private readonly board: Board,
  ) {
    const signals = new Map(design.nets.map((net) => [net, blankSignal(net)]));
    const byName = new Map(design.nets.map((net) => [net.name, net]));
    const signalsOf = (nets: Iterable<Net>): Signal[] => Array.from(nets).flatMap((net) => signals.get(net) ?? []);
    for (const bundle of bundles) {
      const profiles = bundle.processes.map(({ name }) => profile.processes.get(name)!);
      const sleeps = bundle.processes.every(({ kind }) => kind === "thread");
      const node: Node = {
        bundle,
        seconds: profiles.reduce((sum, { seconds }) => sum + seconds, 0),
        wakes: sleeps ? profiles.reduce((sum, { runs }) => sum + runs, 0) : 1,
        reads: signalsOf(bundle.reads),
        touches: signalsOf(bundle.touches),
        inHardware: false,
      };
      this.nodes.set(bundle, node);
      bundle.processes.forEach(({ kind }, i) => {
        const seen = profiles[i]!.drives.map((name) => byName.get(name)!);
        // Of a comb that does not compile, only what it touches is known.
        const guessed = kind === "comb" && bundle.obstacle ? [...bundle.touches].filter((net) => !seen.includes(net)) : [];
        for (const signal of signalsOf(seen)) Object.assign(signal, { driver: node, needs: signalsOf(guessed) });
      });
      for (const [net, needs] of bundle.obstacle ? [] : bundle.drives)
        Object.assign(signals.get(net)!, { driver: node, needs: signalsOf(needs) });
    }
    const delayInto = new Map(design.delays.map((delay) => [delay.to, delay]));
    for (const { to } of design.delays) {
      const [signal, passed] = [signals.get(to)!, new Set<Net>()];
      for (let delay = delayInto.get(to); delay && !passed.has(delay.to); delay = delayInto.get(delay.from)) {
        passed.add(delay.to);
        signal.latency += delay.connection.latency;
        signal.driver = signals.get(delay.from)?.driver;
      }
    }
  }

  /** The work of one estimate. */
  get size(): number {
    return [...this.nodes.values()].reduce((sum, { reads, touches }) => sum + 1 + reads.length + touches.length, 0);
  }

  secondsInSoftware({ bundles }: Piece): number {
    return bundles.reduce((sum, bundle) => sum + this.nodes.get(bundle)!.seconds, 0);
  }

  estimate(pieces: readonly Piece[]): Estimate {
    for (const node of this.nodes.values()) node.inHardware = false;
    for (const { bundles } of pieces) for (const bundle of bundles) this.nodes.get(bundle)!.inHardware = true;
    const cut = this.survey();
    const waits = pieces.reduce((sum, piece) => sum + piece.waits, 0);
    const mayPause = pieces.some((piece) => piece.mayPause);
    const awake = cut.keepsDelays ? 1 : Math.min(1, 2 * cut.wakes);
    const trips = awake * (awake < 1 ? 1 + cut.depth : tripsWhileAwake(cut, mayPause)) + TRIPS_PER_WAIT * waits;
    const fpgaCycles = pieces.reduce((most, piece) => Math.max(most, piece.fpgaCycles), 1) + FPGA_CYCLES_PER_MEETING * trips;
    const bytes = awake * (HEADER_BYTES + cut.bits / 8) * Math.max(1, cut.depth);
    const { clock, linkLatency, linkBandwidth } = this.board;
    const host = cut.seconds + awake * (HOST_SECONDS.cycle + HOST_SECONDS.signal * cut.signals) + HOST_SECONDS.wait * waits;
    return {
      seconds: host + (fpgaCycles / clock + trips * linkLatency + bytes / linkBandwidth) / 1e6,
      area: eachResource((key) =>
        pieces.reduce((sum, { area }) => sum + area[key], this.base[key] + (PER_CROSSING_BIT[key] ?? 0) * cut.bits),
      ),
    };
  }

  private survey(): Survey {
    const stamp = ++this.stamp;
    const cut = blankSurvey();
    for (const node of this.nodes.values()) {
      if (node.inHardware) cut.hardwareMayStop ||= node.bundle.mayStop;
      else [cut.seconds, cut.wakes] = [cut.seconds + node.seconds, cut.wakes + node.wakes];
      cut.softwareMayStop ||= !node.inHardware && node.bundle.mayStop;
      for (const signal of node.inHardware ? node.reads : node.touches) {
        const way = node.inHardware ? "sentDown" : "sentUp";
        const isFromHardware = signal.driver?.inHardware ?? false;
        cut.keepsDelays ||= signal.latency > 0 && !(node.inHardware && isFromHardware);
        if (isFromHardware === node.inHardware || signal[way] === stamp) continue;
        signal[way] = stamp;
        cut.signals++;
        cut.bits += signal.bits;
        if (node.inHardware) cut.latencyDown = Math.min(cut.latencyDown, signal.latency);
        else cut.latencyUp = Math.min(cut.latencyUp, signal.latency);
        if (!node.inHardware && signal.needs.length > 0) cut.depth = Math.max(cut.depth, this.crossingsTo(signal));
      }
    }
    return cut;
  }

  /** The most times that a combinational path to this signal enters hardware. */
  private crossingsTo(start: Signal): number {
    for (const stack = [start]; stack.length > 0;) {
      const signal = stack.at(-1)!;
      const isNew = signal.visited !== this.stamp;
      if (isNew) [signal.visited, signal.crossings] = [this.stamp, 0];
      const unseen = signal.needs.find((need) => need.visited !== this.stamp);
      if (unseen) stack.push(unseen);
      else
        for (const need of stack.pop()!.needs)
          signal.crossings = Math.max(
            signal.crossings,
            need.crossings + Number(signal.driver!.inHardware && !need.driver?.inHardware),
          );
    }
    return start.crossings;
  }
}

type Survey = ReturnType<typeof blankSurvey>;

const blankSurvey = (): Record<"seconds" | "wakes" | "signals" | "bits" | "depth" | "latencyDown" | "latencyUp", number> &
  Record<"keepsDelays" | "hardwareMayStop" | "softwareMayStop", boolean> => ({
  seconds: 0,
  wakes: 0,
  signals: 0,
  bits: 0,
  depth: 0,
  latencyDown: Infinity,
  latencyUp: Infinity,
  keepsDelays: false,
  hardwareMayStop: false,
  softwareMayStop: false,
});

function blankSignal({ source }: Net): Signal {
  return { bits: source.type.bits, driver: undefined, latency: 0, needs: [], sentDown: 0, sentUp: 0, visited: 0, crossings: 0 };
}

function tripsWhileAwake({ depth, latencyUp, latencyDown, hardwareMayStop, softwareMayStop }: Survey, mayPause: boolean): number {
  if (mayPause) return 1 + depth;
  if (!hardwareMayStop && latencyUp > 0) return 1 / (1 + latencyUp);
  if (!softwareMayStop && latencyDown > 1) return 1 / latencyDown;
  return Math.max(depth, hardwareMayStop || latencyDown === 0 ? 1 : 0.5);
}
