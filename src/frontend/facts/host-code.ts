// All the code that runs on the host, under one points-to analysis, and what hardware puts in its way.
import { types } from "node:util";
import { addTo } from "../../reflect/collections.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { Heap } from "../../reflect/points-to/heap.js";
import { AbstractObject, keyFor } from "../../reflect/points-to/objects.js";
import type { Site } from "../../reflect/points-to/objects.js";
import type { Fences } from "../../reflect/points-to/tracer.js";
import { ValueSet } from "../../reflect/points-to/solver.js";
import type { Values } from "../../reflect/points-to/solver.js";
import type { Usage } from "../../reflect/points-to/usage.js";
import { Visitor } from "../../reflect/points-to/visitor.js";
import type { Reflector } from "../../reflect/reflector.js";
import type { Design } from "../../sim/elaborate.js";
import type { Net } from "../../sim/net.js";
import { Port } from "../../sim/ports.js";
import type { ProcessPart } from "../../sim/processes.js";
import { GRAFT } from "./framework.js";
import type { RecordOption, Shape } from "./shape.js";
import type { Slot } from "./slot.js";
import type { Group } from "./tracked.js";

const MANY = 48;

export class HostCode {
  readonly heap: Heap;
  /** Every visitor so far. */
  readonly usages: Usage[] = [];
  private readonly copies = new Map<object, AbstractObject>();
  private readonly denials: { readonly group: Group; readonly question: () => unknown }[] = [];
  private allFinals: Visitor | undefined;

  constructor(
    private readonly design: Design,
    readonly reflector: Reflector,
  ) {
    this.heap = new Heap(reflector, GRAFT);
  }

  newVisitor(fences?: Fences): Visitor {
    const visitor = new Visitor(this.heap, fences);
    this.usages.push(visitor.usage);
    return visitor;
  }

  solve(): void {
    this.heap.solver.solve();
  }

  /** Adds a process to a visitor. The analysis must then be solved. */
  enter(visitor: Visitor, process: ProcessPart): Visitor {
    visitor.start(() => this.follow(visitor, process));
    return visitor;
  }

  private follow(visitor: Visitor, process: ProcessPart): void {
    const { body, kind } = process;
    const result = visitor.enter(body);
    if (kind !== "thread") return;
    const site = visitor.siteOf(body);
    const frames = this.design.resumption?.threads.get(process)?.frames ?? [];
    const restored = frames.map(({ fn, locals }) => visitor.resume(fn, locals.get("this"), locals, site));
    // The kernel reads the port that a thread waits for.
    visitor.load(visitor.iterate(this.heap.solver.union(result, ...restored), site), "read", site);
  }

  /** Gives each process a visitor of its own, unless it is one of many that each reach many modules, which would take time squared. */
  usagesOf(processes: readonly ProcessPart[], fences?: Fences): Usage[] {
    const byCode = new Map<string, ProcessPart[]>();
    for (const process of processes) addTo(byCode, process.code, process);
    const usages = new Map<ProcessPart, Usage>();
    for (const alike of byCode.values()) {
      let shared: Visitor | undefined;
      for (const [i, process] of alike.entries()) {
        const { usage } = this.enter(shared ?? this.newVisitor(fences), process);
        usages.set(process, usage);
        if (shared || alike.length - i < MANY) continue;
        this.solve();
        if (usage.objects.filter(GRAFT.isDistinct).length >= MANY)
          shared = Object.assign(this.newVisitor(fences), { mergesInstances: true });
      }
    }
    this.solve();
    return processes.map((process) => usages.get(process)!);
  }

  /** One visitor for them all, since one may hand an object to the next. */
  get finals(): Visitor {
    if (this.allFinals) return this.allFinals;
    const visitor = (this.allFinals = this.newVisitor());
    for (const process of this.design.processes) if (process.kind === "final") this.enter(visitor, process);
    this.solve();
    return visitor;
  }

  /** Lets the host's code find in a slot whatever hardware can put there. */
  admit({ home, shape, mutable, initial }: Slot): void {
    if (!mutable || shape.every((option) => option.kind === "scalar")) return;
    const { heap } = this;
    const values = this.valuesOf(shape);
    if (home.kind === "field" || home.kind === "private") heap.put(heap.of(home.holder), keyFor(home.key), values);
    if (home.kind !== "captured") return;
    heap.solver.flow(values, heap.assignedTo(this.reflector.codeOf(home.fn as AnyFunction)!.script, home.key));
    heap.solver.flow(values, heap.assignedToHolderOf(initial!.value));
  }

  private valuesOf(shape: Shape): Values {
    const { heap } = this;
    const values = new ValueSet();
    for (const option of shape) {
      if (option.kind === "exact" && option.value.kind === "known") heap.solver.flow(heap.of(option.value.value), values);
      if (option.kind !== "record") continue;
      const copy = this.copyOf(option);
      for (const [key, inner] of option.fields) heap.put(copy, keyFor(key), this.valuesOf(inner));
      heap.solver.flow(copy, values);
    }
    return values;
  }

  /** What the host sees of the objects that hardware makes and keeps in one place. */
  copyOf(record: RecordOption): AbstractObject {
    if (!this.copies.has(record)) this.copies.set(record, this.newCopy(record.prototype));
    return this.copies.get(record)!;
  }

  newCopy(prototype: object | null): AbstractObject {
    const copy = new AbstractObject();
    this.heap.solver.flow(this.heap.of(prototype), copy.prototypes);
    return copy;
  }

  /** The answer may yet turn to yes, as more of the host's code is followed. `review` then has the group lowered again. */
  ask(group: Group, question: () => Site | boolean | undefined): boolean {
    if (question()) return true;
    this.denials.push({ group, question });
    return false;
  }

  review(): void {
    for (const { group, question } of this.denials.splice(0)) if (question()) group.stale = true;
  }
}

export function netsUsedBy({ objects }: Usage): Net[] {
  return objects.flatMap((object) => (!types.isProxy(object) && object instanceof Port ? object.net : []));
}
