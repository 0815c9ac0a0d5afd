// Sets that only grow, and listeners that see each member once. Running them until nothing is left gives the least fixed point.
import type { AbstractObject, Accessor } from "./objects.js";

/** Any string at all, as a value or as a key. */
export const ANY_STRING = Symbol("any string");

/** Strings and symbols are followed because they may become keys. Other primitives lead nowhere, and are left out. */
export type Abstract = AbstractObject | Accessor | string | symbol;

/** What an expression may give: a set, one value, or only primitives that do not matter. */
export type Values = ValueSet | Abstract | undefined;

/** A set with more strings than this holds any string. */
const MOST_STRINGS = 24;

export class ValueSet {
  readonly members: Abstract[] = [];
  readonly listeners: ((value: Abstract) => void)[] = [];
  /** How many members all the listeners have seen. */
  delivered = 0;
  private index: Set<Abstract> | undefined;

  constructor(private stringsLeft: number = MOST_STRINGS) {}

  /** Says whether the value was new. */
  include(value: Abstract): boolean {
    const { members } = this;
    if (this.index ? this.index.has(value) : members.includes(value)) return false;
    if (typeof value === "string" && this.stringsLeft-- <= 0) return this.include(ANY_STRING);
    members.push(value);
    if (this.index) this.index.add(value);
    else if (members.length > 8) this.index = new Set(members);
    return true;
  }
}

export class Solver {
  private readonly pending: (ValueSet | (() => void))[] = [];

  /** From now on, `target` holds all that `source` does. */
  flow(source: Values, target: ValueSet): void {
    if (source instanceof ValueSet) this.each(source, (value) => this.flow(value, target));
    else if (source !== undefined && target.include(source) && target.members.length === target.delivered + 1)
      this.pending.push(target);
  }

  each(source: Values, listener: (value: Abstract) => void): void {
    if (!(source instanceof ValueSet)) return source === undefined ? undefined : listener(source);
    source.listeners.push(listener);
    const { delivered, members } = source;
    if (delivered > 0) this.later(() => members.slice(0, delivered).forEach((value) => listener(value)));
  }

  union(...sources: Values[]): Values {
    const present = sources.filter((source) => source !== undefined);
    if (present.length < 2) return present[0];
    const all = new ValueSet();
    for (const source of present) this.flow(source, all);
    return all;
  }

  /** Keeps the stack shallow, however long the chains of calls and objects are. */
  later(work: () => void): void {
    this.pending.push(work);
  }

  /** For work that depends on what has not been found. */
  whenIdle(work: () => void): void {
    this.pending.unshift(work);
  }

  solve(): void {
    for (let next = this.pending.pop(); next; next = this.pending.pop()) {
      if (next instanceof ValueSet) deliver(next);
      else next();
    }
  }
}

function deliver(set: ValueSet): void {
  const { members, listeners } = set;
  while (set.delivered < members.length) {
    const value = members[set.delivered++]!;
    // A listener that is added meanwhile gets this value with the earlier ones.
    for (let i = 0, count = listeners.length; i < count; i++) listeners[i]!(value);
  }
}
