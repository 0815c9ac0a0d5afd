// What one visitor may do to the heap: the analysis's answer.
import { isOwnFile } from "../call-site.js";
import type { SourcePosition } from "../diagnostics.js";
import type { AnyFunction } from "../inspector.js";
import type { Heap } from "./heap.js";
import { isInternal, keyFor } from "./objects.js";
import type { AbstractObject, Key, Site } from "./objects.js";
import { ANY_STRING } from "./solver.js";
import type { ValueSet, Values } from "./solver.js";

/**
 * - `listed`: sees which keys it has.
 * - `inspected`: prints it as `console.log` does, which shows accessors in place of calling them.
 * - `symbolsListed`: sees the keys that are symbols too.
 * - `reflected`: sees its descriptors.
 * - `compared`: may tell it from another object that the run made.
 * - `disturbed`: may change it in any way, through a function whose effect is not known exactly.
 * - `called`: calls it.
 */
export type Mark = "listed" | "symbolsListed" | "inspected" | "reflected" | "compared" | "disturbed" | "called";

/** The first place for each kind of use of one object. */
export class Touch {
  readonly reads = new Map<Key, Site>();
  writes: Map<Key, Site> | undefined;
  /** The keys that it is tested for. */
  probes: Map<Key, Site> | undefined;
  marks: Map<Mark, Site> | undefined;
  /** What looking up each key gives. */
  readonly lookups = new Map<Key, ValueSet>();
}

export interface VariableUse {
  /** The function that has captured it, or the namespace that it is read through. */
  readonly holder: AnyFunction | object;
  readonly name: string;
  readonly value: unknown;
  readonly isImport: boolean;
  /** What may be assigned to it here, if anything is. */
  readonly assigned: ValueSet | undefined;
  readonly site: Site;
}

export class Usage {
  readonly touches = new Map<AbstractObject, Touch>();
  readonly variables: VariableUse[] = [];
  /** Its assignments to the variables of closures that other visitors have made. */
  readonly outerAssignments: { readonly assigned: Values; readonly site: Site }[] = [];
  /** The first place at which its code could not be followed. */
  blindAt: Site | undefined;
  /** The objects that its code makes. */
  readonly made: AbstractObject[] = [];

  constructor(private readonly heap: Heap) {}

  clear(): void {
    this.touches.clear();
    for (const list of [this.variables, this.outerAssignments, this.made]) list.length = 0;
    this.blindAt = undefined;
  }

  /** Each live object that it uses in any way. */
  get objects(): object[] {
    return [...this.touches.keys()].flatMap(({ members }) => members);
  }

  touchOf(holder: object): Touch | undefined {
    return this.touches.get(this.heap.find(holder)!);
  }

  reads(holder: object, key: Key): Site | undefined {
    return siteFor(this.touchOf(holder)?.reads, key);
  }

  /** Setting an array's length deletes elements, and setting an element may lengthen it. */
  writes(holder: object, key: Key): Site | undefined {
    const writes = this.touchOf(holder)?.writes;
    return Array.isArray(holder) ? writes?.values().next().value : siteFor(writes, key);
  }

  uses(holder: object, key: Key): Site | undefined {
    return this.reads(holder, key) ?? this.writes(holder, key);
  }

  /** Whether it may see if the object has the key. */
  testsFor(holder: object, key: Key): Site | undefined {
    return siteFor(this.touchOf(holder)?.probes, key) ?? this.marks(holder, "listed");
  }

  /** Those that it uses of the buffer and its live views. */
  over(buffer: ArrayBufferLike): object[] {
    return this.heap.over(buffer).filter((object) => this.touchOf(object));
  }

  marks(holder: object, mark: Mark): Site | undefined {
    return this.touchOf(holder)?.marks?.get(mark);
  }

  /** Without a key, any change counts. */
  changes(holder: object, key?: Key): Site | undefined {
    const written = key === undefined ? this.touchOf(holder)?.writes?.values().next().value : this.writes(holder, key);
    return written ?? this.marks(holder, "disturbed");
  }
}

function siteFor(sites: ReadonlyMap<Key, Site> | undefined, key: Key): Site | undefined {
  return sites?.get(keyFor(key)) ?? (isInternal(key) ? undefined : sites?.get(ANY_STRING));
}

/** Undefined inside Graft. */
export function positionOf(site: Site | undefined): SourcePosition | undefined {
  return site && !isOwnFile(site.code.script.file) ? site.code.positionOf(site.node) : undefined;
}
