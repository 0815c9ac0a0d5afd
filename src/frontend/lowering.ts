import type * as ast from "acorn";
import { contains } from "../ir/interval.js";
import type { Interval } from "../ir/interval.js";
import type { Action, Loop, Node, Site, Statement } from "../ir/program.js";
import { isOwnFile } from "../reflect/call-site.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Diagnostic, Note, SourcePosition } from "../reflect/diagnostics.js";
import { grouped } from "../reflect/format.js";
import { requireHeap } from "../reflect/heap.js";
import type { AnyFunction } from "../reflect/inspector.js";
import type { Code } from "../reflect/reflector.js";
import type { ProcessPart } from "../sim/processes.js";
import type { BlockState } from "./block-state.js";
import { ResizedArrays } from "./heap/resized-arrays.js";
import { SignalCells } from "./heap/signals.js";
import { SlotCells } from "./heap/slots.js";
import { COMB_HINT, FRACTION_HINT, USE_TRANSPLANT } from "./hint-texts.js";
import type { Emitted } from "./paths/branches.js";
import { DEAD, Flow } from "./paths/flow.js";
import type { Target } from "./paths/flow.js";
import type { Cell } from "./paths/store.js";
import type { Recovery } from "./recovery/recovery.js";
import { Refusal } from "./refusal.js";
import type { Binding } from "./syntax/patterns.js";
import type { Reference } from "./syntax/references.js";
import type { Scope } from "./syntax/scope.js";
import type { Activation, Suspension, ThreadPlan } from "./threads/threads.js";
import type { Decoder, Value } from "./values/values.js";

/** A site, with what the host needs in order to act on it. */
export interface HostSite extends Site {
  readonly process: ProcessPart;
  /** Gives the text to print, the exit status, what was thrown, or a transplant's arguments. */
  readonly decoder: Decoder;
  /** Set on the fault for a signal that a `comb` left unwritten. */
  readonly latch?: Diagnostic;
}

/** A statement that `break` or `continue` can name. */
export interface Breakable {
  readonly labels: readonly string[];
  readonly isPlainTarget: boolean;
  readonly exit: Target;
  readonly repeat?: Target;
}

/** One call in progress. */
export interface Frame {
  readonly name: string;
  readonly code: Code;
  readonly origin: AnyFunction;
  readonly caller: Frame | undefined;
  readonly calledFrom: SourcePosition | undefined;
  readonly depth: number;
  readonly exit: Target;
  readonly result: Cell;
  readonly breakables: Breakable[];
  /** In a generator that a loop or a spread consumes: what to do with each value. */
  readonly onYield?: ((value: Value) => void) | undefined;
  /** In a generator that is part of a thread. */
  readonly activation?: Activation | undefined;
}

const MOST_WORK = 1_000_000;
const BYTES_PER_OPERATION = 1024;
const MOST_NOTES = 12;
const LONGEST_MESSAGE = 1000;
/** What a step costs against the budget for unrolling a loop, where an operation costs one. */
const STEP_COST: Record<(Action | Loop)["kind"], number> = {
  load: 8,
  store: 8,
  event: 8,
  divide: 200,
  loop: 300,
  transplant: 200,
};

/** For what needs only the facts of a block, and no place in its code. */
export type InBlock = Pick<Lowering, "block">;

/** The partial evaluator's state while it lowers one task. */
export abstract class Lowering extends Flow {
  steps: Emitted[] = [];
  process!: ProcessPart;
  frame: Frame | undefined;
  scope: Scope | undefined;
  /** The present scope, and those that will be returned to. */
  readonly openScopes: (Scope | undefined)[] = [];
  /** The `catch` clauses that are open, innermost last. */
  readonly handlers: { readonly target: Target; readonly thrown: Cell }[] = [];
  readonly refusals: Refusal[] = [];
  /** While a thread is being resumed: the `yield` to get to in the present frame, then those in the frames below. */
  seeking: readonly Suspension[] = [];
  /** The thread being lowered, and where its paths go when they yield. */
  thread: { readonly plan: ThreadPlan; readonly suspended: Target } | undefined;
  /** Hardware made so far, apart from nodes. */
  extraCost = 0;
  /** Loops that were too long to unroll, or that could not be rolled. */
  readonly loopChoices = new Map<ast.Node, "roll" | "unroll">();
  loopDepth = 0;
  /** Objects allocated before this are older than the rolled loop that is being lowered. */
  rolledFrom = -Infinity;
  /** Whether it has used up its budget of work. */
  isExhausted = false;
  /** Whether a transplant has left some object out of date. */
  hasSuperseded = false;
  readonly slots: SlotCells = new SlotCells(this);
  readonly signals: SignalCells = new SignalCells(this);
  readonly resized: ResizedArrays = new ResizedArrays(this);
  private work = 0;

  /** With `recovery`, the model has been refused already, and this lowering only looks for more refusals. */
  constructor(
    readonly block: BlockState,
    readonly recovery?: Recovery | undefined,
  ) {
    super();
  }

  // The parts of the front end recurse into each other only through these, which evaluator.ts supplies.

  /** `truncated` says that the value goes straight into a bit operator. */
  abstract evaluate(node: ast.Expression, truncated?: boolean): Value;
  abstract execute(node: ast.Statement): void;
  abstract bind(pattern: ast.Pattern, value: Value, declaring: Binding, target?: Pick<Reference, "set">): void;
  abstract call(callee: Value, self: Value, args: readonly Value[]): Value;
  abstract callMethod(receiver: Value, key: string | symbol, args: readonly Value[]): Value;
  /** Undefined if the function is not one that the front end has a rule for. */
  abstract callBuiltin(fn: AnyFunction, self: Value, args: readonly Value[]): Value | undefined;
  abstract spread(value: Value, padding?: Value): Value[];
  abstract toNumeric(value: Value): Value;
  abstract printable(value: Value): Value;
  /** How the host will get the result of `compute`, from the operands as they are now. */
  abstract decoder(operands: readonly Value[], compute: (values: unknown[]) => unknown, keepsZeroSigns: boolean): Decoder;

  get position(): SourcePosition | undefined {
    return this.graph.position;
  }

  /** A measure of the hardware made so far. Work at compile time counts a little. */
  get cost(): number {
    return this.graph.size + this.extraCost + this.work / 32;
  }

  /** The `yield` that the present frame is being resumed at. */
  get sought(): ast.Node | undefined {
    return this.seeking[0]?.node;
  }

  /** Attributes what follows to this piece of the present function, unless that function is Graft's own. */
  at(node: ast.Node): void {
    const { code } = this.frame!;
    if (!isOwnFile(code.script.file)) this.graph.position = code.positionOf(node);
  }

  /** Counts a statement or a call, so that compiling always ends. */
  spend(): void {
    requireHeap(BYTES_PER_OPERATION, `Compiling ${this.process.name}`);
    if (++this.work + this.graph.size < MOST_WORK && !this.cells.full) return;
    this.isExhausted = true;
    const hint = "Shorten the loop or the recursion, or move the work into a constructor or a transplant.";
    throw new Refusal(this.diagnose(`This process expands to more than ${grouped(MOST_WORK)} operations`, hint), "fatal");
  }

  diagnose(message: string, hint: string | undefined = USE_TRANSPLANT): Diagnostic {
    const notes: Note[] = [];
    let hidden = 0;
    for (let frame = this.frame; frame?.caller; frame = frame.caller) {
      if (isOwnFile(frame.code.script.file)) continue;
      if (notes.length < MOST_NOTES)
        notes.push({ message: `in ${frame.name || "a function"}, called here`, position: frame.calledFrom });
      else hidden++;
    }
    if (hidden > 0) notes.push({ message: `… and ${hidden} more calls` });
    notes.push({ message: `in the process ${this.process.name}` });
    const needsTransplant = hint === USE_TRANSPLANT || hint === FRACTION_HINT;
    // A message may quote a key or a string of the model's, which can be of any length.
    const shown = message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message;
    return {
      message: shown,
      position: this.position,
      notes,
      hint: needsTransplant && this.process.kind === "comb" ? COMB_HINT : hint,
    };
  }

  refuse(message: string, hint?: string): never {
    throw new Refusal(this.diagnose(message, hint));
  }

  /** Refuses a value that was needed in hardware, at the place that made it what it is. */
  refuseValue(value: Value, message: string, hint?: string): never {
    if (value.kind === "absent")
      throw new Refusal(this.diagnose("This value is used before it is set", "Declare it earlier."), "echo");
    if (value.kind === "host") throw new Refusal(value.refusal);
    return this.refuse(message, hint);
  }

  /** Its `when` is what must hold besides the conditions for being here. */
  emit(step: Action | Loop<Statement>): void {
    this.steps.push({ path: this.alive.path, statement: step });
    this.extraCost += step.kind === "event" && step.site.kind === "fault" ? 0 : STEP_COST[step.kind];
  }

  site(kind: Site["kind"], decoder: Decoder): HostSite {
    return { kind, position: this.position, process: this.process, decoder };
  }

  report(site: HostSite, condition: Node = this.graph.true): void {
    if (this.alive.path.decide(this.graph, condition) === false) return;
    this.emit({ kind: "event", site, when: condition, operands: site.decoder.nodes, results: [], position: site.position });
  }

  /** Ends the run if the condition holds here. */
  guard(failed: Node, message: string, hint?: string): void {
    if (failed !== this.graph.false) this.report(this.site("fault", this.faultDecoder(message, hint)), failed);
  }

  faultDecoder(message: string, hint: string | undefined): Decoder {
    const diagnostic = { ...this.diagnose(message), hint };
    const guard = { ...diagnostic, notes: diagnostic.notes!.slice(0, -1) };
    return { nodes: [], build: () => new GraftError(guard), guard };
  }

  /** The value, with a guard unless it is plainly within the bounds. */
  keepWithin(node: Node, bounds: Interval, message: string, hint?: string): Node {
    if (contains(bounds, node.range)) return node;
    this.guard(this.graph.outside(node, bounds), message, hint);
    return this.graph.assume(node, bounds);
  }

  /** Ends the run on every path that gets here. */
  fail(message: string, hint?: string): never {
    this.guard(this.graph.true, message, hint);
    this.state = undefined;
    throw DEAD;
  }

  /** Makes everything after this call undoable. */
  checkpoint(): () => void {
    const { state, steps, extraCost, seeking } = this;
    const [stepCount, refusalCount] = [steps.length, this.refusals.length];
    const arrivals = this.targets.map((target) => target.arrivals.length);
    return () => {
      Object.assign(this, { state, steps, extraCost, seeking });
      steps.length = stepCount;
      this.refusals.length = refusalCount;
      arrivals.forEach((count, i) => (this.targets[i]!.arrivals.length = count));
    };
  }

  within<T>(scope: Scope | undefined, action: () => T, frame: Frame | undefined = this.frame): T {
    const { scope: outerScope, frame: outerFrame } = this;
    this.scope = scope;
    this.frame = frame;
    this.openScopes.push(scope);
    try {
      return action();
    } finally {
      this.scope = outerScope;
      this.frame = outerFrame;
      this.openScopes.pop();
    }
  }
}
