// Copies the model's objects into a checkpoint's form.
import { types } from "node:util";
import type { Diagnostic } from "../../reflect/diagnostics.js";
import { isObject } from "../../reflect/lookup.js";
import type { Contents, Description, MadeObject, Saved } from "./format.js";
import { cannotHold, refuseAll } from "./inventory.js";
import type { Inventory } from "./inventory.js";
import { VIEW_TYPES, bytesOf, fieldsOf, isStore, usedRanges } from "./objects.js";

export class HeapWriter {
  private readonly made = new Map<object, { readonly index: number; readonly name: string }>();
  private readonly chunks: Buffer[] = [];
  private readonly problems: Diagnostic[] = [];
  private readonly pooled: Buffer[];
  private readonly enumerated: [object, unknown[]][] = [];
  private size = 0;

  constructor(private readonly inventory: Inventory) {
    this.pooled = inventory.holders.filter((holder) => Buffer.isBuffer(holder));
  }

  /** `name` says where the value was found. */
  value(value: unknown, name: string): Saved {
    if (value === undefined) return ["undefined"];
    if (typeof value === "bigint") return ["bigint", String(value)];
    if (typeof value === "number")
      return Object.is(value, -0) ? ["number", "-0"] : Number.isFinite(value) ? value : ["number", String(value)];
    if (!isObject(value) && typeof value !== "symbol") return value as Saved;
    if (this.inventory.names.has(value)) return ["named", this.inventory.names.get(value)!];
    if (typeof value !== "object") return this.refuse(name, `it is a ${typeof value} that a process made`);
    if (!this.made.has(value)) this.made.set(value, { index: this.made.size, name });
    return ["made", this.made.get(value)!.index];
  }

  /**
   * For an object of which only the keys matter. If nothing else leads to it, its keys cannot change any more, so a copy of
   * them stands in for it, and it need not be an object that can be saved.
   */
  keysOf(object: object): Saved {
    const place: unknown[] = [];
    this.enumerated.push([object, place]);
    return place as Saved;
  }

  /** Copies the model's own objects and `others`, and all that they and the values given so far lead to. */
  finish(others: readonly object[]): Pick<Description, "named" | "made"> & { readonly data: Buffer } {
    const { names } = this.inventory;
    const holders = [...this.inventory.holders, ...others];
    const named = holders.map((holder): [string, Contents] => [names.get(holder)!, this.contents(holder, names.get(holder)!)]);
    const made: MadeObject[] = [];
    for (const [object, { name }] of this.made) made.push(this.describe(object, name) ?? { kind: "object" });
    for (const [object, place] of this.enumerated) {
      if (names.has(object) || this.made.has(object)) {
        place.push(...(this.value(object, "") as unknown[]));
        continue;
      }
      const fields: [string, Saved][] = [];
      for (const key in object) fields.push([key, true]);
      place.push("made", made.push({ kind: "object", prototype: null, fields }) - 1);
    }
    refuseAll(this.problems);
    return { named, made, data: Buffer.concat(this.chunks) };
  }

  private refuse(name: string, why: string): null {
    this.problems.push(cannotHold(name, why));
    return null;
  }

  private contents(holder: object, name: string): Contents {
    if (isStore(holder)) {
      const bytes = bytesOf(holder);
      return {
        ranges: usedRanges(bytes).map(([offset, length]) => [
          offset,
          length,
          this.append(bytes.subarray(offset, offset + length)),
        ]),
      };
    }
    const fields = fieldsOf(holder).map(([key, field]): [string, Saved] => [key, this.value(field, `${name}.${key}`)]);
    const entries = holder instanceof Map || holder instanceof Set ? [...holder.entries()] : undefined;
    const member = (value: unknown): Saved => this.value(value, `a member of ${name}`);
    return {
      fields,
      ...(entries && { entries: entries.map(([key, value]) => [member(key), member(value)]) }),
      ...(Object.isFrozen(holder) && { frozen: true }),
    };
  }

  private append(bytes: Buffer): number {
    this.chunks.push(bytes);
    return (this.size += bytes.length) - bytes.length;
  }

  private describe(object: object, name: string): MadeObject | null {
    if (types.isProxy(object)) return this.refuse(name, "it is a Proxy");
    if (Buffer.isBuffer(object) && isStore(object)) {
      const overlaps = ({ buffer, byteOffset, length }: Buffer): boolean =>
        buffer === object.buffer && byteOffset < object.byteOffset + object.length && object.byteOffset < byteOffset + length;
      if (this.pooled.some(overlaps)) return this.refuse(name, "it shares bytes with another Buffer in Node's pool");
      this.pooled.push(object);
    }
    if (isStore(object))
      return {
        kind: Buffer.isBuffer(object) ? "pooled" : types.isSharedArrayBuffer(object) ? "shared" : "buffer",
        bytes: bytesOf(object).length,
        ...this.contents(object, name),
      };
    const prototype = Object.getPrototypeOf(object) as object | null;
    const type = VIEW_TYPES.find((candidate) => candidate.prototype === prototype);
    if (ArrayBuffer.isView(object)) {
      if (!type) return this.refuse(name, "a process made it from a subclass of a typed array");
      return {
        kind: "view",
        bytes: object.byteLength,
        view: { type: type.name, buffer: this.value(object.buffer, name), offset: object.byteOffset },
      };
    }
    const { flaws } = this.inventory;
    const flaw =
      prototype && !flaws.has(prototype)
        ? `it is a ${prototype.constructor?.name || "native object"} that a process made, whose state is out of reach`
        : flaws.get(prototype);
    if (flaw) return this.refuse(name, flaw);
    const isPlain = (key: string | symbol): boolean => {
      const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
      return (
        typeof key === "string" &&
        "value" in descriptor &&
        (descriptor.enumerable! || (key === "length" && Array.isArray(object)))
      );
    };
    const odd = Reflect.ownKeys(object).find((key) => !isPlain(key));
    if (odd !== undefined)
      return this.refuse(name, `a process made it with the property ${String(odd)}, which is not an ordinary field`);
    const kind = Array.isArray(object) ? "array" : object instanceof Map ? "map" : object instanceof Set ? "set" : "object";
    return { kind, prototype: this.value(prototype, name), ...this.contents(object, name) };
  }
}
