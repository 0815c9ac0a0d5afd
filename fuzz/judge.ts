// Compares what a case did in Node with what it did across a cut.
import { Fault, GraftError } from "../src/index.js";
import { GENERATED_NAME } from "./code.js";
import { HAZARD_MARK } from "./generate/hazards.js";

export interface Observation {
  readonly output: string;
  readonly ending:
    | { readonly cycles: number; readonly exitCode: number; readonly endedBy: string }
    | { readonly exitedWith: number }
    | { readonly thrown: unknown };
}

/** `invalid` means that the case itself is at fault: Node ended it with an error that the generator never intends. */
export const OUTCOMES = ["agreed", "refused", "guarded", "differed", "invalid"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Verdict {
  readonly outcome: Outcome;
  /** Free of names and numbers, so that cases with one cause have one reason. */
  readonly reason: string;
  readonly detail: string;
}

export const isFailure = ({ outcome }: Verdict): boolean => outcome === "differed" || outcome === "invalid";

const INTENDED_EXCEPTION = /^Error: failed with/;
const UNCATCHABLE = /^Hardware cannot run the catch or finally block .* threw: Error: failed with/;

const UNSAVABLE = /^A checkpoint cannot hold/;

const messageOf = (thrown: unknown): string => (thrown instanceof GraftError ? thrown.diagnostics[0]!.message : String(thrown));
const reasonOf = (thrown: unknown): string =>
  messageOf(thrown)
    .split("\n")[0]!
    .replace(/ \(cycle .*/, "")
    .replace(/top(\.\w+)+/g, "_")
    .replace(GENERATED_NAME, "_")
    .replace(/-?\d+/g, "N")
    .slice(0, 110);

function verdictOn(outcome: Outcome, thrown: unknown, prefix: string = ""): Verdict {
  const detail = thrown instanceof Error ? (thrown instanceof GraftError ? thrown.message : thrown.stack!) : String(thrown);
  return { outcome, reason: prefix + reasonOf(thrown), detail };
}

/** Undefined if the run in Node is fit to compare with. */
export function judgeReference({ ending }: Observation): Verdict | undefined {
  if ("endedBy" in ending && ending.endedBy === "interrupt")
    return { outcome: "invalid", reason: "never idle", detail: "Node was still running the case" };
  if (!("thrown" in ending) || (ending.thrown instanceof Fault && INTENDED_EXCEPTION.test(messageOf(ending.thrown))))
    return undefined;
  return verdictOn("invalid", ending.thrown);
}

/**
 * `started` says whether the hybrid run got as far as opening a device. After that, it may refuse only to save.
 * In a run that has a checkpoint, an exception in a thread has the line of its `thread()`, so lines are not compared.
 */
export function judge(node: Observation, hybrid: Observation, started: boolean, hasCheckpoint: boolean = false): Verdict {
  const sameEnding = describe(node, !hasCheckpoint) === describe(hybrid, !hasCheckpoint);
  if ("thrown" in hybrid.ending && !sameEnding) {
    const { thrown } = hybrid.ending;
    if (hasCheckpoint && UNSAVABLE.test(messageOf(thrown))) return verdictOn("refused", thrown);
    if (!(thrown instanceof Fault)) {
      const isRefusal = thrown instanceof GraftError && !started && !/internal error/i.test(thrown.message);
      return isRefusal ? verdictOn("refused", thrown) : verdictOn("differed", thrown, "error: ");
    }
    if (node.output.startsWith(hybrid.output) && !INTENDED_EXCEPTION.test(messageOf(thrown))) {
      const isMarked = hybrid.output.split("\n").includes(`${HAZARD_MARK} ${thrown.cycle}`);
      const isJustified = (isMarked || UNCATCHABLE.test(messageOf(thrown))) && thrown.diagnostics[0]!.position;
      return isJustified ? verdictOn("guarded", thrown) : verdictOn("differed", thrown, "needless fault: ");
    }
  }
  if (node.output !== hybrid.output)
    return { outcome: "differed", reason: "output", detail: firstDifference(node.output, hybrid.output) };
  if (!sameEnding)
    return { outcome: "differed", reason: "ending", detail: `Node:   ${describe(node)}\nhybrid: ${describe(hybrid)}` };
  return { outcome: "agreed", reason: "", detail: "" };
}

function describe({ ending }: Observation, withLine: boolean = true): string {
  if ("exitedWith" in ending) return `process.exit with status ${ending.exitedWith}`;
  if (!("thrown" in ending)) return `${ending.endedBy} after ${ending.cycles} cycles, with status ${ending.exitCode}`;
  const { thrown } = ending;
  // If two instances of a comb throw in one cycle, either may be named.
  const message = messageOf(thrown).replace(/, in \S+\)$/, ")");
  return withLine ? `${message} at line ${thrown instanceof Fault ? thrown.diagnostics[0]!.position?.line : "unknown"}` : message;
}

function firstDifference(expected: string, actual: string): string {
  const [wanted, found] = [expected.split("\n"), actual.split("\n")];
  let line = 0;
  while (wanted[line] === found[line]) line++;
  return `Line ${line + 1} of the output\nNode:   ${wanted[line]?.slice(0, 300)}\nhybrid: ${found[line]?.slice(0, 300)}`;
}

/** A case that ends early, or whose ports stand still, could hide a difference. */
export interface Power {
  readonly fullLength: boolean;
  /** Whether at least half the samples of the ports are distinct. */
  readonly lively: boolean;
}

export function powerOf({ output, ending }: Observation): Power {
  const samples = output.split("\n").filter((line) => line.startsWith("ports"));
  return {
    fullLength: "endedBy" in ending && ["limit", "idle"].includes(ending.endedBy),
    lively: 2 * new Set(samples).size >= samples.length,
  };
}
