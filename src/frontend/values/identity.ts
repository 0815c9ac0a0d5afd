// An object that a process makes is stored by value. Where one may be kept in two places and later changed or
// compared, every copy carries the same serial number, and a change to one is made to all that match.
import type { Graph } from "../../ir/graph.js";
import { SAFE, interval } from "../../ir/interval.js";
import type { Node } from "../../ir/program.js";
import { SERIALS_PER_CYCLE } from "../facts/shape.js";
import type { Tracked } from "../facts/tracked.js";
import type { InBlock, Lowering } from "../lowering.js";
import { isLiveObject, known } from "./values.js";
import type { Known, Signature, Temporary } from "./values.js";

function establish(l: InBlock, signature: Signature, fact: keyof Signature): void {
  if (signature[fact]) return;
  signature[fact] = true;
  (signature as Signature & Tracked).changed();
  l.block.group.stale = true;
}

/** Notes that an object's identity is being relied on. */
export function relyOnIdentity(l: Lowering, { signature, shownAs }: Temporary): void {
  for (const kind of [signature, shownAs]) if (kind) establish(l, kind, "identityMatters");
}

/** For objects that the host may change or compare. */
export function markChanged(l: InBlock, signature: Signature): void {
  establish(l, signature, "identityMatters");
}

export function markShared(l: Lowering, signature: Signature): void {
  establish(l, signature, "identityMatters");
  establish(l, signature, "isShared");
}

/** The other stored objects that a change to `key` may reach, each with the condition for its being the same object. */
export function copiesOf(l: Lowering, object: Temporary, key: string): [Temporary, Node][] {
  if (!object.serial) return [];
  const mayBeSame = (other: Temporary): boolean =>
    other.signature === object.signature || (other.prototype === object.prototype && !other.isArray && other.properties.has(key));
  return l.slots.numbered
    .filter((other) => other !== object && mayBeSame(other))
    .map((other) => [other, l.graph.eq(object.serial!, other.serial!)]);
}

export function isSameObject(l: Lowering, a: Temporary, b: Temporary): Node | boolean {
  // One of them may be the copy that a transplant has sent back of the other.
  if (a !== b && (a.shownAs || b.shownAs)) for (const object of [a, b]) relyOnIdentity(l, object);
  if (a === b || !a.signature || !b.signature) return a === b;
  for (const object of [a, b]) relyOnIdentity(l, object);
  return !!a.serial && !!b.serial && l.graph.eq(a.serial, b.serial);
}

/** For the `ordinal`th object that is first stored in this cycle. */
export function newSerial(l: Lowering, ordinal: number): Node {
  const { graph } = l;
  if (ordinal >= SERIALS_PER_CYCLE)
    l.refuse(`This stores more than ${SERIALS_PER_CYCLE} new objects in one cycle`, "Create the objects in a constructor.");
  return graph.or(graph.mul(cycleNode(graph), graph.constant(SERIALS_PER_CYCLE)), graph.constant(ordinal));
}

const standIns = new WeakMap<object, { readonly l: Lowering; readonly only: Known | undefined }>();

/** For a view or a regular expression. Node makes a new one each time, where hardware has one object for them all. */
export function standIn(l: Lowering, object: object): Known {
  const value = known(object);
  standIns.set(object, { l, only: standIns.get(object)?.l === l ? undefined : value });
  return value;
}

export function requireOwnIdentity(l: Lowering, a: Known, b: Known): void {
  const found = isLiveObject(a) && a.value === b.value ? standIns.get(a.value) : undefined;
  if (found && (found.only !== a || a !== b))
    l.refuse("Hardware cannot tell apart two equal views or regular expressions that it made", "Create them in a constructor.");
}

export const cycleNode = (graph: Graph): Node => graph.leaf("cycle", undefined, interval(0n, SAFE.hi));
