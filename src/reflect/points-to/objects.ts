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
/** The `new.target` that an object was made with, which its `constructor` need not be. */
export const NEW_TARGET = Symbol("new.target");

/** The text of a word, a `bigint` or a port's array. */
const OTHER_VALUES = /^(true|false|null|undefined|[-\d,])+$/;

export const keyFor = (key: Key): Key =>
  typeof key === "string" && (String(Number(key)) === key || OTHER_VALUES.test(key)) ? ELEMENTS : key;

export const isPrivate = (key: Key): key is string => typeof key === "string" && key.startsWith("#");

/** For a key that is a value. One that only looks like a `#private` name must not be taken for one. */
export const publicKeyFor = (key: Key): Key => (isPrivate(key) ? ELEMENTS : keyFor(key));

/** Keys that no listing or computed access can get at. */
export const isInternal = (key: Key): boolean =>
  key === ENTRY_KEYS || key === CONTENTS || key === SENT || key === NEW_TARGET || isPrivate(key);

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

  /** `owner` is the visitor that runs the block. */
  constructor(
    readonly parent: Scope | undefined,
    readonly owner: Operations,
  ) {}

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
  /** Set on a typed array, a view or a buffer that the run makes. */
  holdsBytes = false;
  private links: { shows?: ValueSet; proxied?: ValueSet; closesOver?: ValueSet } | undefined;
  private hooks: Hook[] | undefined;
  private users: (readonly [Operations, Site])[] | undefined;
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
    return first ? ArrayBuffer.isView(first) || types.isAnyArrayBuffer(first) : this.holdsBytes;
  }

  get isCallable(): boolean {
    return this.isLive ? typeof this.members[0] === "function" : !!(this.closure ?? this.builtin ?? this.standsFor);
  }

  // An object is in use before its constructor has been followed, so these sets must be there to listen to while still empty.

  /** The arrays and buffers whose bytes it shares. */
  get shows(): ValueSet | undefined {
    return this.isLive ? undefined : ((this.links ??= {}).shows ??= new ValueSet());
  }

  /** The targets of a `Proxy`. */
  get proxied(): ValueSet | undefined {
    return this.isLive && !types.isProxy(this.members[0]) ? undefined : ((this.links ??= {}).proxied ??= new ValueSet());
  }

  /** What it holds out of sight, as a bound function does its target. */
  get closesOver(): ValueSet {
    return ((this.links ??= {}).closesOver ??= new ValueSet());
  }

  get hasHooks(): boolean {
    return this.hooks !== undefined;
  }

  /** For code that runs whenever the object is used. The hook runs once for each visitor that uses it, past or future. */
  whenUsed(hook: Hook): void {
    (this.hooks ??= []).push(hook);
    for (const [ops, site] of this.users ?? []) ops.later(() => hook(ops, site));
  }

  addUser(ops: Operations, site: Site): void {
    if (!this.isLive) (this.users ??= []).push([ops, site]);
    for (const hook of this.hooks ?? []) ops.later(() => hook(ops, site));
  }
}

type Hook = (ops: Operations, site: Site) => void;

/** Stands in a string for any text, so that `op_${name}` is known to start with `op_`. */
export const WILDCARD = "\0";

export const isWild = (key: Key): boolean => key === ANY_STRING || (typeof key === "string" && key.includes(WILDCARD));

/** Only a lookup tells a key with a wildcard from any string. */
export const widened = (key: Key): Key => (isWild(key) ? ANY_STRING : key);

export function matches(wild: Key, key: Key): boolean {
  if (typeof wild !== "string" || key === ANY_STRING) return true;
  const [start, end] = wild.split(WILDCARD) as [string, string];
  return typeof key === "string" ? key.startsWith(start) && key.endsWith(end) : key === ELEMENTS;
}

/** The string that is known only to start and to end so. */
export const between = (start: string, end: string): Abstract => (start + end === "" ? ANY_STRING : start + WILDCARD + end);

export const isText = (value: Abstract): boolean => typeof value === "string" || value === ANY_STRING;
