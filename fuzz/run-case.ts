import { existsSync, rmSync, writeFileSync } from "node:fs";
import type { RunOptions } from "../src/flow/options.js";
import { run, runWith } from "../src/flow/run/run.js";
import type { RunResult } from "../src/flow/run/run.js";
import { openWasm } from "../src/platforms/wasm/device.js";
import { parseCase } from "./case-file.js";
import type { Case, Leg } from "./case-file.js";
import type { OpenDevice } from "./devices.js";
import { judge, judgeReference, powerOf } from "./judge.js";
import type { Observation, Power, Verdict } from "./judge.js";
import { observe } from "./observe.js";
import { PassChecker } from "./passes.js";

export interface Trial extends Verdict {
  readonly power?: Power;
}

/** A case that should go idle has done so long before this cycle. */
const LATEST_IDLE_CYCLE = 20_000;

/** A run with no limit is interrupted if it misses its end, which is quicker than a time-out. */
function limitFor(cycles: number | undefined): RunOptions {
  if (cycles !== undefined) return { cycles };
  const overdue = new AbortController();
  return { signal: overdue.signal, onProgress: (cycle) => void (cycle > LATEST_IDLE_CYCLE && overdue.abort()) };
}

/** Runs a case in Node and then across its cut. `partFile` is where its PartLang may be written, with a checkpoint beside it. */
export async function runCase(
  source: string,
  openDevice: OpenDevice,
  partFile: string,
  checksPasses: boolean = false,
): Promise<Trial> {
  let parsed: Case;
  try {
    parsed = parseCase(source);
  } catch (error) {
    return { outcome: "invalid", reason: "syntax", detail: String(error) };
  }
  const node = await observe((output) => run(parsed.model, { ...limitFor(parsed.cycles), output }));
  const invalid = judgeReference(node);
  if (invalid) return invalid;
  writeFileSync(partFile, parsed.partLang);
  const checker = checksPasses ? new PassChecker() : undefined;
  const subject = new Subject(parsed, openDevice, partFile, checker);
  const hybrid = await subject.observe(node);
  // Some file systems flush a file that is overwritten, which takes longer than the run in Node.
  rmSync(partFile, { force: true });
  if (checker?.difference)
    return { outcome: "differed", reason: `the pass ${checker.difference.pass}`, detail: checker.difference.detail };
  const verdict = judgeVisit(judge(node, hybrid, subject.started, parsed.checkpoint !== undefined), parsed);
  const reason = verdict.outcome === "differed" ? [verdict.reason, ...circumstances(parsed, node)].join(", ") : verdict.reason;
  return { ...verdict, reason, ...(!parsed.visits && { power: powerOf(node) }) };
}

/** A case about sharing knows whether it gives cause for a refusal. */
function judgeVisit(verdict: Verdict, { visits }: Case): Verdict {
  if (verdict.outcome !== "refused" || !visits) return verdict;
  return visits === "hardware"
    ? { ...verdict, outcome: "guarded" }
    : { ...verdict, outcome: "differed", reason: `needless refusal: ${verdict.reason}` };
}

/** These tell faults of different kinds apart, so that each kind is counted and shrunk. */
function circumstances({ cycles, checkpoint, visits }: Case, { ending }: Observation): string[] {
  return [
    ...(cycles === undefined ? ["until idle"] : []),
    ...("exitedWith" in ending ? ["with process.exit"] : []),
    ...(checkpoint ? ["with a checkpoint"] : []),
    ...(visits ? ["with shared state"] : []),
  ];
}

/** The run that is compared with Node's: in one piece, or in two that a checkpoint joins. */
class Subject {
  /** Whether the latest leg has opened a device. */
  started = false;

  constructor(
    private readonly spec: Case,
    private readonly openDevice: OpenDevice,
    private readonly partFile: string,
    private readonly checker: PassChecker | undefined,
  ) {}

  async observe({ ending }: Observation): Promise<Observation> {
    const { cycles, checkpoint } = this.spec;
    if (!checkpoint) return observe((output) => this.runLeg("cut", { ...limitFor(cycles), output }));
    const file = `${this.partFile}.checkpoint`;
    // A limit would take a run past the cycle in which it goes idle.
    const saveAt = Math.min(checkpoint.cycle, "cycles" in ending ? ending.cycles : Infinity);
    let beforeFinals = 0;
    try {
      const first = await observe((output, printed) =>
        this.runLeg(checkpoint.before, { cycles: saveAt, save: file, output, report: () => void (beforeFinals = printed()) }),
      );
      if (!existsSync(file)) return first;
      const second = await observe((output) => this.runLeg(checkpoint.after, { ...limitFor(cycles), restore: file, output }));
      return { output: first.output.slice(0, beforeFinals) + second.output, ending: second.ending };
    } finally {
      rmSync(file, { force: true });
    }
  }

  /** Only `cut` uses the platform, so that a case still takes one place in a Verilator build. */
  private runLeg(leg: Leg, options: RunOptions): Promise<RunResult> {
    const { model, interface: interfaceName, stalls, runAhead } = this.spec;
    this.started = leg === "software";
    if (leg === "software") return run(model, options);
    const cut =
      leg === "whole" ? { hw: String.raw`top\.u\d+` } : { part: this.partFile, interface: interfaceName, stalls, runAhead };
    return runWith(model, { ...options, ...cut, onPass: this.checker?.check }, (design) => {
      this.started = true;
      return leg === "whole" ? openWasm(design.top, design.widths) : this.openDevice(design);
    });
  }
}
