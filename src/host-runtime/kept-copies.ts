// A transplant must not keep its copy of an object that lives on in hardware, where the model could tell the two apart.
import { types } from "node:util";
import type { Escapes } from "../frontend/facts/escape-analysis.js";
import { storedParts } from "../frontend/facts/shape.js";
import type { TransplantSite } from "../frontend/host/transplants.js";
import type { Signature } from "../frontend/values/values.js";
import { GraftError } from "../reflect/diagnostics.js";
import { isObject } from "../reflect/lookup.js";
import { positionOf } from "../reflect/points-to/usage.js";
import type { Traps } from "./traps.js";

/** The copies of one call. Make it before the call, and check it after. */
export class Copies {
  private readonly passed = new Set<object>();
  private readonly stored = new Set<object>();

  constructor(
    private readonly traps: Traps,
    private readonly site: TransplantSite,
    private readonly escapes: Escapes,
    args: readonly unknown[],
  ) {
    site.escapedCopies.forEach((escapedCopies, i) => {
      if (escapedCopies.some(({ goesStale, mayReturn }) => goesStale || (mayReturn && escapes.isDiscerned)))
        this.addPassed(args[i]);
    });
    // Hardware may have a second copy of one that leaves its field, unless it minds their identity: then that is refused.
    for (const [part, { identityMatters }] of this.inFields()) if (escapes.isDiscerned && !identityMatters) this.stored.add(part);
  }

  requireNoneKept(): void {
    const inFields = this.inFields();
    for (const [part, { identityMatters }] of inFields) if (identityMatters || this.escapes.isDiscerned) this.stored.add(part);
    const { name } = this.site.footprint;
    if (inFields.some(([part]) => this.isMissed(part))) {
      throw new GraftError({
        message: `${name} put one of the model's objects in a field where hardware can hold only a copy of it`,
        hint: "Store an index, or a copy, as in { ...item }.",
      });
    }
    const copies = new Set([...this.passed, ...this.stored]);
    if (copies.size === 0) return;
    const { hiddenAt } = this.escapes;
    if (!hiddenAt && !inFields.some(([part]) => this.passed.has(part)) && !this.hostHolds(copies)) return;
    throw new GraftError({
      message: `${name} ${hiddenAt ? "may keep" : "keeps"} an object that hardware goes on using, and the host has only a copy of it`,
      notes: hiddenAt ? [{ message: "it may keep the object here", position: positionOf(hiddenAt) }] : [],
      hint: "Keep an id or a copy, as in { ...item }, or create the object in a constructor.",
    });
  }

  private addPassed(value: unknown): void {
    if (!isObject(value) || this.isOriginal(value)) return;
    this.passed.add(value);
    for (const inner of Object.values(value)) this.addPassed(inner);
  }

  private inFields(): [object, Signature][] {
    return this.site.slots.flatMap((slot) => (slot.home.kind === "field" ? storedParts(slot.shape, this.traps.get(slot)) : []));
  }

  /** Whether the model had the object before the run. */
  private isOriginal(value: object): boolean {
    return this.site.footprint.visitor.heap.find(value) !== undefined;
  }

  /** Whether it is one of the model's objects, or a view of one, and a copy will not do. */
  private isMissed(part: object): boolean {
    const shown = ArrayBuffer.isView(part) ? this.site.footprint.visitor.heap.over(part.buffer) : [];
    return [part, ...shown].some(
      (object) => this.isOriginal(object) && (this.stored.has(part) || this.escapes.tellsFromCopy(object)),
    );
  }

  /** Searches what the run has added to the objects that may hold a copy, apart from hardware's own fields. */
  private hostHolds(copies: ReadonlySet<object>): boolean {
    const seen = new Set(this.escapes.holders);
    let isFound = false;
    const visit = (value: unknown): void => {
      if (!isObject(value) || this.isOriginal(value)) return;
      if (copies.has(value) || (this.escapes.hidesInClosures && cannotBeSearched(value))) isFound = true;
      else if (!types.isProxy(value)) seen.add(value);
    };
    for (const holder of seen) {
      if (isFound) break;
      if (ArrayBuffer.isView(holder))
        isFound = [...copies].some((copy) => ArrayBuffer.isView(copy) && copy.buffer === holder.buffer);
      else if (holder instanceof WeakMap || holder instanceof WeakSet) isFound = [...copies].some((copy) => holder.has(copy));
      else if (holder instanceof Map) holder.forEach((value, key) => (visit(key), visit(value)));
      else if (holder instanceof Set) holder.forEach(visit);
      if (ArrayBuffer.isView(holder)) continue;
      if (Array.isArray(holder) && !this.traps.isGuarded(holder)) Object.values(holder).forEach(visit);
      else for (const key of Reflect.ownKeys(holder)) this.hostField(holder, key).forEach(visit);
    }
    return isFound;
  }

  private hostField(holder: object, key: PropertyKey): unknown[] {
    const { value, get, set } = Object.getOwnPropertyDescriptor(holder, key)!;
    return this.traps.isGuarded(holder, key) ? [] : [value, get, set];
  }
}

function cannotBeSearched(value: object): boolean {
  return typeof value === "function" || types.isProxy(value) || typeof Reflect.get(value, "next") === "function";
}
