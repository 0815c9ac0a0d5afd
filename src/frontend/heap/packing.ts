// Moves values into and out of the integers of a shape: for fields, a thread's locals, and variables carried round a loop.
import { areExclusive, literalsOf } from "../../ir/conditions.js";
import type { Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/program.js";
import { layoutOfOption, raiseLimit, scalarOption } from "../facts/shape.js";
import type { Option, RecordOption, Shape } from "../facts/shape.js";
import { FRACTION_HINT, GROWTH_HINT } from "../hint-texts.js";
import type { Lowering } from "../lowering.js";
import { Cell } from "../paths/store.js";
import { choose, nodeOf, selectPresent } from "../values/choose.js";
import { markShared, newSerial } from "../values/identity.js";
import { builtIn } from "../values/operators.js";
import { ABSENT, identityOf, knownTo, optionsOf, scalar, scalarTypeOf } from "../values/values.js";
import type { Temporary, Value } from "../values/values.js";
import { isError, isPrivateName, ownKeys } from "./temporaries.js";

const DEEPEST_RECORD = 8;
const MOST_PARTS = 100_000;

export interface Destination {
  readonly name: string;
  /** Objects and closures allocated before this outlive the destination's use, so they are kept by identity. */
  readonly lastsFrom: number;
  /** Whether it keeps its value into the next cycle. */
  readonly isStored: boolean;
}

function sameExact(exact: Value, value: Value): boolean {
  const identity = identityOf(builtIn(exact));
  return value.kind === "known" && value.parameter
    ? knownTo(value, (own) => Object.is(own, identity))
    : Object.is(identity, identityOf(value));
}

function findOption(l: Lowering, shape: Shape, value: Value, { lastsFrom }: Destination): number {
  const type = scalarTypeOf(value);
  const signature = value.kind === "temporary" && value.allocatedAt >= lastsFrom ? signatureOf(l, value) : undefined;
  return shape.findIndex((option) => {
    return option.kind === "scalar"
      ? option.type === type
      : option.kind === "record"
        ? option.signature === signature
        : sameExact(option.value, value);
  });
}

export function signatureOf(l: Lowering, object: Temporary): RecordOption["signature"] {
  const signature = l.block.model.signature(object.prototype, [...ownKeys(l, object), ...(object.isArray ? ["length"] : [])]);
  signature.users.add(l.block.group);
  return signature;
}

function fieldsOf(l: Lowering, object: Temporary): [string, Value][] {
  return [...ownKeys(l, object), ...(object.isArray ? ["length"] : [])].map((key) => [key, l.read(object.properties.get(key)!)]);
}

/** Widens the shape so that it can hold the value. Says whether it had to. A refusal leaves the shape as it was. */
export function admit(l: Lowering, shape: Shape, value: Value, destination: Destination): boolean {
  const undoers: (() => void)[] = [];
  try {
    widen(l, shape, value, destination, 0, undoers);
  } catch (thrown) {
    for (const undo of undoers.reverse()) undo();
    throw thrown;
  }
  return undoers.length > 0;
}

function widen(l: Lowering, shape: Shape, value: Value, destination: Destination, depth: number, undoers: (() => void)[]): void {
  for (const member of optionsOf(value)) {
    if (member.kind === "absent") continue;
    let position = findOption(l, shape, member, destination);
    if (position < 0) {
      // An object that is reached by many routes is stored for each.
      if (undoers.length > MOST_PARTS)
        l.refuse(`${destination.name} would hold more than ${MOST_PARTS} values`, "Create the objects in a constructor.");
      const before = [...shape];
      position = addOption(l, shape, member, destination, depth);
      undoers.push(() => shape.splice(0, Infinity, ...before));
    }
    const option = shape[position]!;
    if (option.kind === "scalar") {
      const { limit, raises } = option;
      if (raiseLimit(option, nodeOf(l.graph, member).range)) undoers.push(() => Object.assign(option, { limit, raises }));
    }
    if (option.kind !== "record") continue;
    (member as Temporary).storedAs = option.signature;
    if ((member as Temporary).serial) markShared(l, option.signature);
    if (destination.isStored && option.signature.isShared && !option.isNumbered) {
      option.isNumbered = true;
      undoers.push(() => (option.isNumbered = false));
    }
    for (const [key, field] of fieldsOf(l, member as Temporary))
      widen(l, option.fields.get(key)!, field, destination, depth + 1, undoers);
  }
}

function addOption(l: Lowering, shape: Shape, value: Value, { name, lastsFrom, isStored }: Destination, depth: number): number {
  const type = scalarTypeOf(value);
  // One constant needs no bits. A second value of its type makes it an integer.
  const constant = type ? shape.findIndex((option) => option.kind === "exact" && scalarTypeOf(option.value) === type) : -1;
  if (type && (constant >= 0 || value.kind === "scalar")) {
    const option = scalarOption(type, type === "bigint" && value.kind === "known" ? nodeOf(l.graph, value).range : undefined);
    return constant < 0 ? shape.push(option) - 1 : ((shape[constant] = option), constant);
  }
  if (
    value.kind === "known" &&
    typeof value.value === "number" &&
    !Number.isInteger(value.value) &&
    Number.isFinite(value.value)
  ) {
    l.refuse(`${name} would hold the fraction ${value.value}`, FRACTION_HINT);
  }
  if (value.kind === "known" || ("allocatedAt" in value && value.allocatedAt < lastsFrom)) {
    if (shape.length >= MOST_OPTIONS)
      l.refuse(
        `${name} can hold more than ${MOST_OPTIONS} different values`,
        "Hardware keeps strings and references only from a fixed set.",
      );
    return shape.push({ kind: "exact", value }) - 1;
  }
  if (value.kind !== "temporary")
    l.refuseValue(
      value,
      `${name} cannot keep a function or a generator that the process itself made`,
      "Create it in a constructor.",
    );
  if (depth >= DEEPEST_RECORD)
    l.refuse(
      `${name} holds objects nested more than ${DEEPEST_RECORD} deep, or a list that grows`,
      "Use an array of fixed length, with indices as links.",
    );
  const { prototype, isArray, element, hiddenKeys } = value;
  if (isStored && isError(value)) l.refuse(`${name} cannot keep an error that the process made`, "Keep the fields that matter.");
  if (isStored && ownKeys(l, value).some(isPrivateName))
    l.refuse(`${name} cannot keep an object with #private fields that the process made`, "Use TypeScript's private instead.");
  if (isArray && shape.filter((option) => option.kind === "record" && option.isArray).length >= MOST_LENGTHS)
    l.refuse(`${name} is an array that grows`, GROWTH_HINT);
  const fields = new Map(fieldsOf(l, value).map(([key]): [string, Shape] => [key, []]));
  return (
    shape.push({
      kind: "record",
      prototype,
      isArray,
      element,
      hiddenKeys,
      signature: signatureOf(l, value),
      fields,
      isNumbered: false,
    }) - 1
  );
}

const MOST_OPTIONS = 4096;
const MOST_LENGTHS = 3;

/** `allocatedAt` is given to the objects that are rebuilt. */
export function unpack(l: Lowering, shape: Shape, words: readonly Node[], allocatedAt: number): Value {
  let next = 0;
  const unpackShape = (options: Shape): Value => {
    const tag = options.length > 1 ? words[next++]! : l.graph.false;
    return options.length === 0 ? ABSENT : choose(l.graph, tag, options.map(unpackOption));
  };
  const unpackOption = (option: Option): Value => {
    if (option.kind === "exact") return option.value;
    if (option.kind === "scalar") return scalar(option.type, words[next++]!);
    const { prototype, isArray, element, hiddenKeys, signature } = option;
    const properties = new Map(
      Array.from(option.fields, ([key, field]) => [key, new Cell(key, unpackShape(field), allocatedAt)]),
    );
    if (isArray) properties.get("length")!.isLength = true;
    const object: Temporary = {
      kind: "temporary",
      prototype,
      isArray,
      element,
      hiddenKeys,
      signature,
      properties,
      allocatedAt,
      serial: option.isNumbered ? words[next++] : undefined,
    };
    if (object.serial) l.slots.numbered.push(object);
    return object;
  };
  return unpackShape(shape);
}

/** `index === position`, in terms of the branches that set the index, which show best what excludes what. */
function conditionFor(graph: Graph, index: Node, position: number, depth: number = 6): Node {
  const direct = graph.is(index, position);
  if (index.op !== "mux" || direct.op !== "eq" || depth === 0) return direct;
  const [condition, whenTrue, whenFalse] = index.operands as [Node, Node, Node];
  return graph.mux(
    condition,
    conditionFor(graph, whenTrue, position, depth - 1),
    conditionFor(graph, whenFalse, position, depth - 1),
  );
}

/** Packs the values of several destinations that are stored together. */
export class Packer {
  /** For each object packed so far, the conditions under which it was. */
  private readonly held = new Map<Temporary, { when: Node; literals: Map<Node, boolean> }[]>();
  private readonly serials = new Map<Temporary, Node>();
  private heldTwice: { when: Node; name: string } | undefined;

  constructor(private readonly l: Lowering) {}

  /** The shape must have admitted the value. A word that the value does not use is undefined. */
  pack(shape: Shape, value: Value, destination: Destination, when: Node = this.l.graph.true): (Node | undefined)[] {
    const { graph } = this.l;
    const members = optionsOf(value);
    const index = value.kind === "choice" ? value.index : graph.false;
    const positions = members.map((member) => findOption(this.l, shape, member, destination));
    const merge = (nodes: (Node | undefined)[]): Node | undefined =>
      nodes.some((node) => node) ? selectPresent(graph, index, nodes) : undefined;
    const tag =
      shape.length > 1 ? [merge(positions.map((position) => (position < 0 ? undefined : graph.constant(position))))] : [];
    return [
      ...tag,
      ...shape.flatMap((option, position) => {
        if (option.kind === "exact") return [];
        const packed = members.map((member, i) =>
          positions[i] === position
            ? this.packOption(option, member, destination, graph.and(when, conditionFor(graph, index, i)))
            : [],
        );
        return layoutOfOption(option).map((_, word) => merge(packed.map((words) => words[word])));
      }),
    ];
  }

  private packOption(
    option: Exclude<Option, { kind: "exact" }>,
    value: Value,
    destination: Destination,
    when: Node,
  ): (Node | undefined)[] {
    const { l } = this;
    if (option.kind === "scalar") {
      const node = nodeOf(l.graph, value);
      l.guard(
        l.graph.and(when, l.graph.outside(node, option.limit)),
        `${destination.name} grew past the width of its hardware`,
        OUTGROWN_HINT,
      );
      return [l.graph.assume(node, option.limit)];
    }
    const object = value as Temporary;
    if (option.signature.identityMatters) this.hold(object, option, when, destination);
    const fields = [...option.fields].flatMap(([key, shape]) =>
      this.pack(shape, l.read(object.properties.get(key)!), destination, when),
    );
    return option.isNumbered ? [...fields, this.serialOf(object)] : fields;
  }

  private serialOf(object: Temporary): Node {
    if (!object.serial && !this.serials.has(object)) this.serials.set(object, newSerial(this.l, this.serials.size));
    return object.serial ?? this.serials.get(object)!;
  }

  private hold(object: Temporary, { signature }: RecordOption, when: Node, { name, isStored }: Destination): void {
    const { graph } = this.l;
    if (when === graph.false || (isStored && signature.isShared)) return;
    const [earlier, literals] = [this.held.get(object) ?? [], literalsOf(when)];
    for (const other of earlier.filter((held) => !areExclusive(held.literals, literals))) {
      if (isStored) markShared(this.l, signature);
      else
        this.heldTwice = {
          when: graph.or(this.heldTwice?.when ?? graph.false, graph.and(other.when, when)),
          name: this.heldTwice?.name ?? name,
        };
    }
    earlier.push({ when, literals });
    this.held.set(object, earlier);
  }

  /** A rolled loop keeps a copy in each variable, so changing one or comparing the two would differ from software. */
  guardAgainstAliases(): void {
    if (!this.heldTwice) return;
    const message = `An object that this loop made is kept in two places, such as ${this.heldTwice.name}, and objects like it are changed or compared later`;
    this.l.guard(this.heldTwice.when, message, "Store a copy, as in { ...item }, or create the objects in a constructor.");
  }
}

const OUTGROWN_HINT = "Mask it with BigInt.asUintN, or state its range with bounded().";
