// Finds the refusals that lie behind a refusal. Refused code changes nothing, so after `queue.push(x)` is refused the
// queue looks empty for ever, and the code that drains it is never reached. A model that has a refusal is therefore
// lowered again, only for its diagnostics: a refused expression gives poison, both arms of a test on poison run, and
// whatever the refused code would have changed is poison in the next round. Rounds end when one spoils nothing new.
import type * as ast from "acorn";
import { BOOLEAN } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { isOwnFile } from "../../reflect/call-site.js";
import { isStackOverflow } from "../../reflect/heap.js";
import type { Slot } from "../facts/slot.js";
import type { Lowering } from "../lowering.js";
import type { Cell } from "../paths/store.js";
import { Refusal } from "../refusal.js";
import { isLiveObject, optionsOf } from "../values/values.js";
import type { HostValue, Value } from "../values/values.js";
import { poisonFor, poisonIn } from "./poison.js";

/** A slot, one of the model's arrays, or every property of this name. */
export type Spoilt = object | string;

/** The same for a field in every element of an array. */
const columnOf = ({ name }: Slot): string => name.replace(/\.\d+/g, ".");

/** What the rounds have learnt so far. */
export class Recovery {
  readonly spoilt = new Map<Spoilt, HostValue>();
  /** For arrays that a process made, and filled in a loop that was cut short. */
  readonly spoiltLengths = new WeakMap<Cell, HostValue>();
  /** The prototypes of objects that refused code was given. Poison may be an instance of any of them. */
  readonly classes = new Set<object>();
  /** The declaration that a hint has suggested under each name. */
  readonly suggestedFields = new Map<string, string>();
  /** The cost of all the lowering so far. */
  cost = 0;

  private readonly writtenColumns = new Set<string>();

  noteWrite(slot: Slot): void {
    if (columnOf(slot) !== slot.name) this.writtenColumns.add(columnOf(slot));
  }

  /** The poison that a slot holds, if any. */
  noteRead(slot: Slot): HostValue | undefined {
    // Finding that the ways of a cache change, one in each pass, would take as many passes as it has ways.
    if (!slot.mutable && slot.shape[0]?.kind === "scalar" && this.writtenColumns.has(columnOf(slot))) slot.makeMutable();
    return this.spoilt.get(slot);
  }

  /** Takes in what a round's refusals would have changed, and gives the part that is new. */
  learn(refusals: readonly Refusal[]): Set<Spoilt> {
    const fresh = new Set<Spoilt>();
    for (const { diagnostic, spoils } of refusals) {
      if (spoils === undefined || this.spoilt.has(spoils)) continue;
      this.spoilt.set(spoils, poisonFor(diagnostic));
      fresh.add(spoils);
    }
    return fresh;
  }
}

export const unknownCondition = (l: Lowering): Node => l.graph.result(BOOLEAN);

/** Gives what was thrown if it is a refusal that lowering can go on from, and throws it again otherwise. */
export function asRecoverable(thrown: unknown): Refusal {
  if (thrown instanceof Refusal && thrown.weight !== "fatal") return thrown;
  throw thrown;
}

/** Whether one call in the source has been entered again from within itself. */
export function isInRecursion({ frame: innermost }: Lowering): boolean {
  const callSites = new Set<unknown>();
  for (let frame = innermost; frame?.caller; frame = frame.caller) {
    if (isOwnFile(frame.code.script.file) || isOwnFile(frame.caller.code.script.file)) continue;
    if (callSites.has(frame.calledFrom)) return true;
    callSites.add(frame.calledFrom);
  }
  return false;
}

/** Recursion with no end unwinds to where it began. If poison may be what kept it going, it is no fault of the model's. */
function endOfRecursion(l: Lowering, thrown: unknown, hasGuessed: boolean): Refusal | undefined {
  const isTooDeep = thrown instanceof Refusal ? thrown.weight === "fatal" && !l.isExhausted : isStackOverflow(thrown);
  if (!isTooDeep || isInRecursion(l)) return undefined;
  // Recovery takes more of the stack than lowering does, so running out of that proves nothing either.
  if (!(thrown instanceof Refusal)) return new Refusal(l.diagnose("This code is nested too deeply to compile"), "echo");
  return new Refusal(thrown.diagnostic, hasGuessed ? "echo" : "normal");
}

/** Runs `action`. If that is refused, notes the refusal, and gives poison as though the action had done nothing. */
export function orPoison(l: Lowering, action: () => Value): Value {
  const [before, count] = [l.alive, l.refusals.length];
  try {
    return action();
  } catch (thrown) {
    const refusal = endOfRecursion(l, thrown, l.refusals.length > count) ?? asRecoverable(thrown);
    l.refusals.push(refusal);
    if (l.state?.path !== before.path) l.state = before;
    l.seeking = [];
    return poisonFor(refusal.diagnostic);
  }
}

/** A built-in is refused as a whole, so that the call of it is what gives poison. */
export const isInBuiltin = (l: Lowering): boolean => isOwnFile(l.frame!.code.script.file);

/** The poison that stands for an array which refused code changes, if the value may be one. */
function spoiltArrayIn({ spoilt, spoiltLengths }: Recovery, value: Value): HostValue | undefined {
  for (const option of optionsOf(value)) {
    const length = option.kind === "temporary" && option.properties.get("length");
    const poison = length ? spoiltLengths.get(length) : isLiveObject(option) && spoilt.get(option.value);
    if (poison) return poison;
  }
  return undefined;
}

const lastObjects = new WeakMap<ast.Node, object | undefined>();

/** The model's object that an expression has just given, even if it is spoilt and has become poison. */
export const lastObjectOf = (node: ast.Node): object | undefined => lastObjects.get(node);

export function evaluateOrPoison(l: Lowering, node: ast.Expression, compute: () => Value): Value {
  if (isInBuiltin(l)) return compute();
  const value = orPoison(l, compute);
  lastObjects.set(node, isLiveObject(value) ? value.value : undefined);
  return poisonIn(value) ?? spoiltArrayIn(l.recovery!, value) ?? value;
}

/** A test that is refused may come out either way. */
export function testOrGuess(l: Lowering, test: () => Node | boolean): Node | boolean {
  try {
    return test();
  } catch (thrown) {
    l.refusals.push(asRecoverable(thrown));
    return unknownCondition(l);
  }
}
