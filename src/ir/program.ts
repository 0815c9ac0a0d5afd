// What a process does in one target cycle. Values are mathematical integers, and booleans are 0 and 1.
//
// Statements have effects, and run in order under the `if`s and loops that hold them. Nodes are pure, and have no place
// of their own: each may be computed anywhere after its operands. Where paths join, a `mux` on the branch's condition
// chooses between their values, as the gated form of SSA does, and only the chosen arm need be computed.
import type { SourcePosition } from "../reflect/diagnostics.js";
import type { Graph } from "./graph.js";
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
  /** A `Register` as it was when the cycle began. */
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
  readonly subject: Register | PortLeaf | Parameter | undefined;
  /** The user's name for the value. */
  name: string | undefined;
  /** Set if the source compares the value with members of an enum. */
  enumeration: Enumeration | undefined;
  readonly position: SourcePosition | undefined;
}

/** The members of an enum that the source has named. */
export interface Enumeration {
  readonly name: string;
  readonly members: Map<bigint, string>;
}

export interface Parameter {
  readonly name: string;
  readonly value: bigint;
}

/** One integer or boolean of a signal that the block reads or drives. */
export interface PortLeaf {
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
  readonly isHostWritable: boolean;
}

/** An integer of state. */
export interface Register extends Storage {
  readonly initial: bigint;
  /** Whether the host reads it during the run, with or without readback. */
  readonly isPolled?: boolean | undefined;
}

/** An array of integers. It says nothing of ports, latency or caching, which a back end decides. */
export interface Memory extends Storage {
  readonly depth: number;
  /** Missing words are zero. */
  readonly initial: readonly bigint[];
  /** Where it has to be, if that is not left to the back end. The contents of one on the host are never built in. */
  readonly placement?: "distributed" | "block" | "host" | undefined;
  /** Who else uses it during the run. Software may do so between any two of the task's accesses. */
  readonly sharedWith?: "transplants" | "software" | undefined;
}

/** A place in the source that reports to the host. The lowering adds what the host needs to act on it. */
export interface Site {
  readonly kind: "print" | "stop" | "fault" | "transplant" | "miss";
  readonly position: SourcePosition | undefined;
}

interface StatementBase {
  /** The statement runs only if this holds, besides the conditions of the `if`s around it. */
  readonly when: Node;
  readonly operands: readonly Node[];
  /** They may be used after the end of an `if` that holds the statement, and mean nothing unless it ran. */
  readonly results: readonly Node[];
  readonly position: SourcePosition | undefined;
}

/** A load is [address] → [word], and a store [address, word]. One on the host has a site, in case it must wait. */
export type Access = StatementBase & { readonly memory: Memory; readonly origin?: Site | undefined } & (
    { readonly kind: "load" } | { readonly kind: "store" }
  );

/** A statement that holds no others. */
export type Action =
  | Access
  /** [dividend, divisor] → [quotient, remainder]. Neither operand is negative, and the divisor is not zero. */
  | (StatementBase & { readonly kind: "divide" })
  /** Sends its operands to the host. A fault ends the run. */
  | (StatementBase & { readonly kind: "event"; readonly site: Site })
  | Transplant;

/** Stores its last operands in `spilled`, sends the rest, waits for the host, and gives the values of `reloaded`. */
export interface Transplant extends StatementBase {
  readonly kind: "transplant";
  readonly site: Site;
  readonly spilled: readonly Register[];
  readonly reloaded: readonly Register[];
}

/** Runs `body` if `when` holds, and `otherwise` if not. It has no operands or results. */
export interface If extends StatementBase {
  readonly kind: "if";
  readonly body: readonly Statement[];
  readonly otherwise: readonly Statement[];
}

/**
 * `carried` starts as the operands. The body runs, `carried` becomes `next`, and that repeats while `again` holds.
 * The results are the last values of `carried`. Nothing else that the body gives may be used after the loop.
 */
export interface Loop<Inner = Step> extends StatementBase {
  readonly kind: "loop";
  readonly carried: readonly Node[];
  readonly body: readonly Inner[];
  readonly next: readonly Node[];
  readonly again: Node;
  /** The fault for running too long. */
  readonly site: Site;
}

export type Statement = Action | If | Loop<Statement>;

/** A statement after if-conversion, whose `when` alone says whether it runs. */
export type Step = Action | Loop<Step>;

/** One `comb`, or all the clocked processes of a block in their order. */
export interface Task<S extends Statement = Step> {
  readonly name: string;
  readonly kind: "comb" | "clocked";
  /** Made its nodes, and makes those that a pass adds. */
  readonly graph: Graph;
  readonly steps: readonly S[];
  /** The value of each register in the next cycle. */
  readonly updates: ReadonlyMap<Register, Node>;
  /** A port leaf that a clocked process drives shows a `state` node. */
  readonly outputs: ReadonlyMap<PortLeaf, Node>;
}

/** A boolean, and the value that it is known to have. */
export type Condition = readonly [Node, boolean];

/** Visits each statement before those inside it, with the conditions under which it is reached, outermost first. */
export function forEachStatement<S extends Statement>(
  statements: readonly S[],
  visit: (statement: S, context: readonly Condition[]) => void,
  context: readonly Condition[] = [],
): void {
  for (const statement of statements) {
    visit(statement, context);
    const inner: Statement = statement;
    if ("body" in inner) forEachStatement(inner.body as S[], visit, [...context, [inner.when, true]]);
    if (inner.kind === "if") forEachStatement(inner.otherwise as S[], visit, [...context, [inner.when, false]]);
  }
}

/** Every statement, each before those inside it. */
export function flattenSteps<S extends Statement>(statements: readonly S[]): S[] {
  const all: S[] = [];
  forEachStatement(statements, (statement) => all.push(statement));
  return all;
}

/** The same statements, each replaced after those inside it. */
export function rewriteStatements<S extends Statement>(statements: readonly S[], rewrite: (statement: S) => S | S[]): S[] {
  return statements.flatMap((statement) => {
    const inner: Statement = statement;
    if (!("body" in inner)) return rewrite(statement);
    const body = rewriteStatements(inner.body as S[], rewrite);
    return rewrite({
      ...statement,
      body,
      ...(inner.kind === "if" && { otherwise: rewriteStatements(inner.otherwise as S[], rewrite) }),
    });
  });
}

/** The nodes that a statement itself uses. */
export function usesOf(step: Statement): Node[] {
  return step.kind === "loop" ? [step.when, ...step.operands, ...step.next, step.again] : [step.when, ...step.operands];
}

export function rootsOf({ steps, updates, outputs }: Task<Statement>): Node[] {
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
