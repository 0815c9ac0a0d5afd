// What a process does in one target cycle. Values are mathematical integers, and booleans are 0 and 1.
// There are no branches: nodes are pure and always computed, and each step says when it happens.
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { Interval } from "./interval.js";

export type Operation =
  | "add"
  | "sub"
  | "mul"
  /** On two's complement of unlimited width. */
  | "and"
  | "or"
  | "xor"
  /** Of a boolean. */
  | "not"
  /** By an amount that is not negative. `shr` rounds down. */
  | "shl"
  | "shr"
  | "lt"
  | "eq"
  /** [condition, whenTrue, whenFalse] */
  | "mux"
  /** [index, ...options]. An index out of range gives any of them. */
  | "select"
  /** The member of `bounds`, a range of so many bits, that has the operand's low bits. */
  | "wrap"
  /** The operand, which a guard keeps within `bounds` wherever this value matters. */
  | "assume"
  /** The number of binary digits of an operand that is not negative. */
  | "bitLength";

export type LeafKind =
  | "constant"
  /** A constant that may differ between instances. */
  | "parameter"
  /** A `Word` as it was when the cycle began. */
  | "state"
  | "input"
  | "cycle"
  /** Given by a step, or carried round a loop. */
  | "result";

export interface Node {
  /** Operands have lower ids than their users. */
  readonly id: number;
  readonly op: Operation | LeafKind;
  readonly operands: readonly Node[];
  range: Interval;
  readonly bounds: Interval | undefined;
  readonly subject: Word | Pin | Parameter | undefined;
  /** The user's name for the value. */
  name: string | undefined;
  readonly position: SourcePosition | undefined;
}

export interface Parameter {
  readonly name: string;
  readonly value: bigint;
}

/** One integer or boolean of a signal that the block reads or drives. */
export interface Pin {
  readonly name: string;
  readonly range: Interval;
  /** Identifies the signal. Only the lowering and the interface know what it is. */
  readonly signal: object;
  readonly signalName: string;
  /** Among the signal's leaves. */
  readonly position: number;
}

interface Storage {
  readonly name: string;
  /** Every value that it could be given. */
  readonly limit: Interval;
  /** Whether the host may put in any value within `limit`, so that nothing narrower can be inferred. */
  readonly open: boolean;
}

/** An integer of state. */
export interface Word extends Storage {
  readonly initial: bigint;
  /** Whether the host reads it during the run, with or without readback. */
  readonly isPolled?: boolean | undefined;
}

export interface Table extends Storage {
  readonly depth: number;
  /** Missing words are zero. */
  readonly initial: readonly bigint[];
  readonly style: "distributed" | "block";
}

/** A place in the source that reports to the host. The lowering adds what the host needs to act on it. */
export interface Site {
  readonly kind: "print" | "stop" | "fault" | "transplant" | "miss";
  readonly position: SourcePosition | undefined;
}

interface StepBase {
  readonly when: Node;
  readonly operands: readonly Node[];
  /** Meaningless unless `when` holds, except for a loop's. */
  readonly results: readonly Node[];
  readonly position: SourcePosition | undefined;
}

export type Step = StepBase &
  /** [address] → [word] */
  (
    | { readonly kind: "load"; readonly table: Table }
    /** [address, word] */
    | { readonly kind: "store"; readonly table: Table }
    /** [dividend, divisor] → [quotient, remainder]. Neither operand is negative, and the divisor is not zero. */
    | { readonly kind: "divide" }
    /** Sends its operands to the host. A fault ends the run. */
    | { readonly kind: "event"; readonly site: Site }
    /** Stores its last operands in `spilled`, sends the rest, waits for the host, and gives the values of `reloaded`. */
    | { readonly kind: "transplant"; readonly site: Site; readonly spilled: readonly Word[]; readonly reloaded: readonly Word[] }
    | LoopParts
  );

/**
 * `carried` starts as the operands. The body runs, `carried` becomes `next`, and that repeats while `again` holds.
 * The results are the last values of `carried`, so they are the operands if the loop never starts.
 */
export interface LoopParts {
  readonly kind: "loop";
  readonly carried: readonly Node[];
  readonly body: readonly Step[];
  readonly next: readonly Node[];
  readonly again: Node;
  /** The fault for running too long. */
  readonly site: Site;
}

export type Loop = Step & { readonly kind: "loop" };

/** One `comb`, or all the clocked processes of a block in their order. */
export interface Task {
  readonly name: string;
  readonly kind: "comb" | "clocked";
  readonly steps: readonly Step[];
  /** The value of each word in the next cycle. */
  readonly updates: ReadonlyMap<Word, Node>;
  /** A pin that a clocked process drives shows a `state` node. */
  readonly outputs: ReadonlyMap<Pin, Node>;
}

/** Every step, with a loop before its body. */
export function flattenSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => (step.kind === "loop" ? [step, ...flattenSteps(step.body)] : step));
}

/** The nodes that a step itself uses. */
export function usesOf(step: Step): Node[] {
  return step.kind === "loop" ? [step.when, ...step.operands, ...step.next, step.again] : [step.when, ...step.operands];
}

export function rootsOf({ steps, updates, outputs }: Task): Node[] {
  return [...flattenSteps(steps).flatMap(usesOf), ...updates.values(), ...outputs.values()];
}

/** The nodes under `roots` that are not yet in `seen`, operands first. The order depends on structure alone. */
export function nodesUnder(roots: Iterable<Node>, seen: Set<Node> = new Set()): Node[] {
  const ordered: Node[] = [];
  for (const root of roots) {
    if (seen.has(root)) continue;
    seen.add(root);
    const path = [root];
    const progress = [0];
    while (path.length > 0) {
      const operand = path.at(-1)!.operands[progress[progress.length - 1]!++];
      if (!operand) {
        ordered.push(path.pop()!);
        progress.pop();
      } else if (!seen.has(operand)) {
        seen.add(operand);
        path.push(operand);
        progress.push(0);
      }
    }
  }
  return ordered;
}

export function constantOf({ op, range }: Node): bigint | undefined {
  return op === "constant" ? range.lo : undefined;
}
