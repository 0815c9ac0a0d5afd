// Multiplexed instances must compile alike, so each makes room for the values that the others start with.
import { isDeepStrictEqual } from "node:util";
import { point, union } from "../../ir/interval.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import type { Reflector } from "../../reflect/reflector.js";
import type { ProcessPart } from "../../sim/processes.js";
import { known, scalarTypeOfPrimitive } from "../values/values.js";
import type { Instances } from "./instances.js";
import type { Region } from "./region.js";
import { scalarOption } from "./shape.js";
import type { Shape } from "./shape.js";

const isPrimitive = (value: unknown): boolean => Object(value) !== value;

/** The first values of one field in all the instances of a group. */
export class SiblingValues {
  private readonly primitives = new Map<unknown, Map<string, readonly unknown[] | undefined>>();
  private readonly processes: ReadonlyMap<unknown, ProcessPart>;

  constructor(
    private readonly instances: Instances,
    processes: readonly ProcessPart[],
    private readonly reflector: Reflector,
  ) {
    this.processes = new Map(processes.filter((process) => instances.of(process)).map((process) => [process.body, process]));
  }

  /** The same for a primitive that the function of a process has captured. */
  capturedBy(fn: AnyFunction, name: string): readonly unknown[] | undefined {
    const process = this.processes.get(fn);
    if (!process) return undefined;
    const [settled, path] = this.entryFor(process, name);
    if (settled.has(path)) return settled.get(path);
    const values = new Set(this.instances.counterparts(process)?.map(({ body }) => this.reflector.captured(body, name)?.value));
    return settled.set(path, values.size > 1 && [...values].every(isPrimitive) ? [...values] : undefined).get(path);
  }

  /** Whether the instances start with different contents in this array. */
  differIn({ views }: Region): boolean {
    return [...views].some((view) => {
      if (!this.instances.of(view)) return false;
      const [settled, path] = this.entryFor(view, "");
      if (!settled.has(path))
        settled.set(
          path,
          this.instances.counterparts(view)?.filter((other) => !isDeepStrictEqual(other, view)),
        );
      return Boolean(settled.get(path)?.length);
    });
  }

  /** Values that are all primitive are the same for every instance, and so are worked out once. */
  private entryFor(holder: object, key: string): [Map<string, readonly unknown[] | undefined>, string] {
    const { group } = this.instances.of(holder)!;
    if (!this.primitives.has(group)) this.primitives.set(group, new Map());
    return [this.primitives.get(group)!, JSON.stringify([this.instances.pathOf(holder), key])];
  }

  /** Each once, in one order for every instance, and in terms of the holder's own. Undefined if that would add nothing. */
  of(holder: object, key: string, own: unknown): readonly unknown[] | undefined {
    const { instances } = this;
    const membership = instances.of(holder);
    if (!membership || key.startsWith("#")) return undefined;
    const { group, instance } = membership;
    const [settled, path] = this.entryFor(holder, key);
    if (settled.has(path)) return settled.get(path);
    const values =
      instances.counterparts(holder)?.map((other): unknown => Object.getOwnPropertyDescriptor(other, key)?.value) ?? [];
    const isForeign = (value: unknown, i: number): boolean =>
      !isPrimitive(value) && instances.of(value)?.instance !== group.instances[i];
    const translated = values.map((value, i) => instances.translate(value, group.instances[i]!, instance));
    const distinct = [...new Set(translated)];
    // An object outside the instance, such as its neighbour, is no value that another instance could come to hold.
    const found = distinct.length > 1 && distinct.includes(own) && !values.some(isForeign) ? distinct : undefined;
    if (!found || found.every(isPrimitive)) settled.set(path, found);
    return found;
  }
}

/** A shape that holds any of the values. With `keepsConstants`, an integer that is alone of its type takes no bits. */
export function shapeHolding(values: readonly unknown[], keepsConstants: boolean = false): Shape {
  const distinct = [...new Set(values)];
  const types = distinct.map(scalarTypeOfPrimitive);
  return distinct.flatMap((value, i): Shape => {
    const type = types[i];
    if (type && types.indexOf(type) < i) return [];
    const alike = type ? distinct.filter((_, other) => types[other] === type) : [];
    if (!type || (keepsConstants && alike.length === 1)) return [{ kind: "exact", value: known(value) }];
    return [scalarOption(type, alike.map((integer) => point(BigInt(integer as number))).reduce(union))];
  });
}
