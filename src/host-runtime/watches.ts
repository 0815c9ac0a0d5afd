// Notices when the host's code changes something that hardware has built in, or takes a trap away. It does so by comparison,
// after each process or transplant that might have, so the model can neither see the check nor catch its fault.
import type { TransplantFootprint } from "../frontend/facts/footprint.js";
import type { Constant } from "../partitioner/constants.js";
import type { Ownership } from "../partitioner/ownership.js";
import type { RunningVisitor } from "../partitioner/survey.js";
import { addTo } from "../reflect/collections.js";
import type { Diagnostic } from "../reflect/diagnostics.js";
import type { Site } from "../reflect/points-to/objects.js";
import { positionOf } from "../reflect/points-to/usage.js";
import type { Traps } from "./traps.js";

export type Audit = () => Diagnostic | undefined;

/** Comparing everything takes at most one part in this many of the run's time. */
const TIME_PER_SWEEP = 50;

/** After this many calls of the transplants with one text, only those whose count is a power of two are watched for stray stores. */
const CALLS_ALL_WATCHED = 8;

export class Watches {
  /** For each process and transplant that needs one. */
  readonly audits = new Map<RunningVisitor["source"], Audit>();
  /** Whether a software process may be seen to raise a fault that it can catch, or that comes only after it has run. */
  readonly mayFault: boolean = false;
  private nextSweep = 0;
  private readonly calls = new Map<string, number>();

  constructor(
    private readonly ownership: Ownership,
    readonly traps: Traps,
  ) {
    const atRisk = new Map<RunningVisitor, [Constant, Site][]>();
    for (const constant of ownership.constants)
      for (const [visitor, site] of constant.changers) addTo(atRisk, visitor, [constant, site]);
    for (const visitor of ownership.visitors) {
      const { usage, source, kind } = visitor;
      const constants = atRisk.get(visitor) ?? [];
      const touched = traps.concern(usage);
      const slots = touched.filter(({ home }) => home.kind === "field" && usage.changes(home.holder, home.key));
      this.mayFault ||= kind === "process" && constants.length + touched.length > 0;
      if (constants.length + slots.length === 0) continue;
      this.audits.set(source, () => {
        const changed = constants.find(([constant]) => !constant.holds());
        if (changed) return explain(...changed);
        const tampering = traps.findTampering(slots);
        const home = tampering && (slots.find((slot) => traps.findTampering([slot]))!.home as { holder: object; key: string });
        return home && { ...tampering, position: positionOf(usage.changes(home.holder, home.key)) };
      });
    }
  }

  /** A check that does not rest on the analysis: whether a call changes the stale copy of an array that it was not thought to use. */
  watchStaleArrays({ name, touched, transplant }: TransplantFootprint): Audit | undefined {
    const text = String(transplant.body);
    const count = (this.calls.get(text) ?? 0) + 1;
    this.calls.set(text, count);
    if (count > CALLS_ALL_WATCHED && (count & (count - 1)) !== 0) return undefined;
    const others = [...this.ownership.staleArrays].filter(([region]) => !touched.has(region));
    const copies = others.map(([region]) => region.remember());
    return () => {
      const [region, position] = others.find(([{ depth }], i) => copies[i]!.differs(0, depth)) ?? [];
      return (
        region && {
          message: `${name} changed ${region.name}, which hardware owns, by a route that Graft cannot follow`,
          notes: [{ message: "hardware uses it here", position }],
          hint: "Read an element of the array in the transplant's own code, so that it moves to the host.",
        }
      );
    };
  }

  /** Compares everything, for the sake of code that is no process, such as a timer. Unless it is forced, it does so only now and then. */
  sweep(isForced: boolean): Diagnostic | undefined {
    const started = performance.now();
    if (!isForced && started < this.nextSweep) return undefined;
    const changed = this.ownership.constants.find((constant) => !constant.holds());
    const found = changed ? explain(changed) : this.traps.findTampering(this.ownership.guarded);
    this.nextSweep = started + TIME_PER_SWEEP * (performance.now() - started);
    return found;
  }
}

function explain({ name, isValue, position }: Constant, site?: Site): Diagnostic {
  return {
    message: isValue
      ? `${name()} is read-only, because hardware has its value built in`
      : `Software changed ${name()}, which hardware has built in as a constant`,
    position: positionOf(site) ?? position,
    notes: [{ message: "hardware reads it here", position }],
    hint: "Send the value through a port, or keep it in a field that a transplant changes.",
  };
}
