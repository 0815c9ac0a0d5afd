// One visitor's share of the analysis: its budget of work, the objects that it makes, and the record of what it uses.
import { Memo } from "../collections.js";
import type { Heap } from "./heap.js";
import { AbstractObject, ELEMENTS, widened } from "./objects.js";
import type { Key, Site } from "./objects.js";
import { ANY_STRING, ValueSet } from "./solver.js";
import type { Abstract, Solver, Values } from "./solver.js";
import { Touch, Usage } from "./usage.js";
import type { Mark } from "./usage.js";

/** For each holder, the properties that raise a fault when the visitor touches them, and so lead nowhere. */
export type Fences = ReadonlyMap<object, ReadonlySet<string>>;

/** Beyond this many steps a visitor's code is no longer followed, and it counts as using all that it can get at. */
const MOST_STEPS = 600_000;

export abstract class Tracer {
  readonly usage: Usage;
  readonly solver: Solver;
  /** All that the visitor's code may throw. */
  thrown = new ValueSet();
  private allocations = new Memo<AbstractObject>();
  private readonly done = new Map<unknown, Set<unknown>>();
  /** Rises whenever its usage may have grown. */
  steps = 0;
  private lastStep = MOST_STEPS;
  private attempt = 0;

  constructor(
    readonly heap: Heap,
    readonly fences: Fences | undefined,
  ) {
    this.usage = new Usage(heap);
    this.solver = heap.solver;
  }

  /** Gives up on these values: the visitor may do anything to all that they lead to. Gives what stands for any of it. */
  abstract expose(values: Values, site: Site): Values;
  /** Looks into the live objects whose workings only the inspector shows. */
  protected abstract prepare(object: AbstractObject): void;
  /** Tells an object that this visitor uses it. */
  protected abstract announce(object: AbstractObject, site: Site): void;
  protected abstract giveUp(): void;

  each(values: Values, listener: (value: Abstract) => void): void {
    const { attempt } = this;
    this.solver.each(values, (value) => {
      if (attempt !== this.attempt) return;
      if (++this.steps < this.lastStep) listener(value);
      else if (this.steps === this.lastStep) this.giveUp();
    });
  }

  later(work: () => void): void {
    const { attempt } = this;
    this.solver.later(() => attempt === this.attempt && work());
  }

  whenIdle(work: () => void): void {
    const { attempt } = this;
    this.solver.whenIdle(() => attempt === this.attempt && work());
  }

  /** Drops all that it has learnt and all its work in progress. What it has put in the heap stays. */
  protected startAgain(): void {
    this.attempt++;
    this.lastStep = this.steps + MOST_STEPS;
    this.allocations = new Memo();
    this.done.clear();
    this.usage.clear();
    this.thrown = new ValueSet();
  }

  eachObject(values: Values, listener: (object: AbstractObject) => void): void {
    this.each(values, (value) => value instanceof AbstractObject && listener(value));
  }

  /** Of the globals, only those that the program has added can lead to the model. */
  exposeGlobals(site: Site): Values {
    const global = this.heap.of(globalThis);
    // Test runners and coverage tools keep their state under names that start with two underscores.
    const names = Object.keys(globalThis).filter((name) => !name.startsWith("__"));
    const added = names.map((name) => this.heap.of(Object.getOwnPropertyDescriptor(globalThis, name)!.value));
    this.mark(global, "disturbed", site);
    this.each(global.storedKeys, (key) => this.expose(this.heap.stored(global, key as Key), site));
    return this.expose(this.solver.union(...added), site);
  }

  /** True once for each pair. */
  isFirst(job: unknown, subject: unknown): boolean {
    if (!this.done.has(job)) this.done.set(job, new Set());
    const subjects = this.done.get(job)!;
    return subjects.size < subjects.add(subject).size;
  }

  /** The one object for all that a site makes in one role. */
  allocate({ node, context }: Site, role: unknown, prototype?: object): AbstractObject {
    return this.allocations.get([node, context, role], () => this.create(prototype));
  }

  create(prototype?: object): AbstractObject {
    const object = new AbstractObject();
    this.usage.made.push(object);
    if (prototype) this.solver.flow(this.heap.of(prototype), object.prototypes);
    return object;
  }

  array(site: Site, elements: Values, role: unknown = "array"): AbstractObject {
    const array = this.allocate(site, role, Array.prototype);
    this.heap.put(array, ELEMENTS, elements);
    return array;
  }

  /** Data of unknown form. It may be an array, a `Map` or a `Set`, and each of its properties may be more of the same. */
  foreign(site: Site, hasText: boolean = true): Values {
    const data = this.allocate(site, hasText, Array.prototype);
    if (!data.foreign) {
      data.foreign = { hasText };
      this.heap.put(data, ANY_STRING, this.solver.union(data, hasText ? ANY_STRING : undefined));
      for (const { prototype } of hasText ? [Map, Set] : []) this.solver.flow(this.heap.of(prototype), data.prototypes);
    }
    return hasText ? this.solver.union(data, ANY_STRING) : data;
  }

  touch(object: AbstractObject, site: Site): Touch {
    let touch = this.usage.touches.get(object);
    if (touch) return touch;
    this.usage.touches.set(object, (touch = new Touch()));
    this.prepare(object);
    this.announce(object, site);
    if (object.standsFor) this.expose(object.standsFor, site);
    return touch;
  }

  noteRead(object: AbstractObject, given: Key, site: Site): void {
    const key = widened(given);
    const { reads } = this.touch(object, site);
    if (reads.has(key)) return;
    reads.set(key, site);
    if (key === ELEMENTS || key === ANY_STRING) this.eachObject(object.shows, (shown) => this.noteRead(shown, ELEMENTS, site));
  }

  noteWrite(object: AbstractObject, given: Key, site: Site): void {
    const key = widened(given);
    const writes = (this.touch(object, site).writes ??= new Map<Key, Site>());
    if (writes.has(key)) return;
    writes.set(key, site);
    if (key === ELEMENTS || key === ANY_STRING) this.eachObject(object.shows, (shown) => this.noteWrite(shown, ELEMENTS, site));
    this.eachObject(object.proxied, (target) => this.noteWrite(target, key, site));
  }

  mark(values: Values, mark: Mark, site: Site): void {
    this.eachObject(values, (object) => {
      const marks = (this.touch(object, site).marks ??= new Map<Mark, Site>());
      if (marks.has(mark)) return;
      marks.set(mark, site);
      this.mark(object.proxied, mark, site);
    });
  }
}
