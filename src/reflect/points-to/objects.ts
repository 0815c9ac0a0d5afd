// The objects of the analysis, and the keys under which they hold values.
import { types } from "node:util";
import type * as ast from "acorn";
import type { AnyFunction } from "../inspector.js";
import type { Code } from "../reflector.js";
import type { Definition } from "../syntax.js";
import type { Operations } from "./operations.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Abstract, Values } from "./solver.js";

export type Key = string | symbol;

/** Every key that a value other than a string or a symbol can give: the indices, above all. */
export const ELEMENTS = Symbol("elements");
/** The keys of a `Map` or the members of a `Set`. */
export const ENTRY_KEYS = Symbol("entry keys");
/** The values of a `Map`, what an iterator gives, or what an object of Node's has been handed. */
export const CONTENTS = Symbol("contents");
/** What `next()` has been given. */
export const SENT = Symbol("sent");

const WORDS: ReadonlySet<string> = new Set(["true", "false", "null", "undefined"]);

export const keyFor = (key: Key): Key =>
  typeof key === "string" && (String(Number(key)) === key || WORDS.has(key)) ? ELEMENTS : key;

export const isPrivate = (key: Key): key is string => typeof key === "string" && key.startsWith("#");

/** Keys that no listing or computed access can get at. */
export const isInternal = (key: Key): boolean => key === ENTRY_KEYS || key === CONTENTS || key === SENT || isPrivate(key);

export interface Site {
  readonly code: Code;
  readonly node: ast.Node;
  /** The live object on whose behalf the code runs. What the site makes for one is kept apart from what it makes for another. */
  readonly context: AbstractObject | undefined;
}

export interface Call {
  readonly site: Site;
  readonly self: Abstract | undefined;
  readonly args: readonly Values[];
  /** All the arguments from a spread on. */
  readonly rest?: Values;
  readonly result: ValueSet;
  /** With `new`, `self` is the object being made. */
  readonly isNew?: boolean;
  /** The name that a method is called by. */
  readonly key?: Key | undefined;
}

export const argument = ({ args, rest }: Call, position: number): Values => (position < args.length ? args[position] : rest);

/** What a function without code of the model's does. Gives its result. */
export type Builtin = (ops: Operations, call: Call) => Values | void;

/** A block's variables, and `this`. */
export class Scope {
  readonly variables = new Map<string, Values>();

  constructor(readonly parent: Scope | undefined) {}

  ownerOf(name: string): Scope | undefined {
    return this.variables.has(name) ? this : this.parent?.ownerOf(name);
  }
}

export interface Closure {
  readonly node: Definition;
  readonly code: Code;
  /** The live function that this is, or that holds its text. Variables that are not in `scope` are that one's captures. */
  readonly origin: AnyFunction;
  /** Set if it stands for several live functions with one text, of which `origin` is the first. */
  readonly origins?: ValueSet | undefined;
  readonly scope: Scope | undefined;
  readonly context: AbstractObject | undefined;
}

export class Accessor {
  constructor(
    readonly get: Values,
    readonly set: Values,
  ) {}
}

/** One live object, many alike in a long collection, or all that one place in the code makes. */
export class AbstractObject {
  /** What is stored during the run. Live objects have their first values besides. */
  readonly stored = new Map<Key, ValueSet>();
  /** The keys of `stored`, apart from internal ones. */
  readonly storedKeys = new ValueSet(Infinity);
  readonly prototypes = new ValueSet();
  /** Has a member if a property may be deleted, which lets an inherited one show. */
  deletions: ValueSet | undefined;
  closure: Closure | undefined;
  builtin: Builtin | undefined;
  /** What a built-in function holds, such as the target of a bound one. */
  closesOver: Values;
  /** The arrays and buffers whose elements are used when this one's are, as by a view or an iterator. */
  shows: ValueSet | undefined;
  /** The targets of a `Proxy`. */
  proxied: ValueSet | undefined;
  /** Runs once for each visitor that uses the object, for code that runs whenever that happens. */
  onUse: ((ops: Operations, site: Site) => void) | undefined;
  /** Set on data of unknown form that leads to nothing in the model, such as a result of `JSON.parse`. */
  foreign: { readonly hasText: boolean } | undefined;
  /** Set if it may be any of these, after code that the analysis could not follow. */
  standsFor: ValueSet | undefined;

  constructor(readonly members: readonly object[] = []) {}

  get isLive(): boolean {
    return this.members.length > 0;
  }

  get isBinary(): boolean {
    const [first] = this.members;
    return first ? ArrayBuffer.isView(first) || types.isAnyArrayBuffer(first) : !!this.shows;
  }
}

export const isText = (value: Abstract): boolean => typeof value === "string" || value === ANY_STRING;
