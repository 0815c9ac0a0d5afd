// The modules that take turns on one copy of their logic, and what corresponds to what among them.
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import type { Place } from "../../sim/hierarchy.js";

/** Instances of one class that one `attrib multiplex` selects, in the order in which their processes run. */
export interface InstanceGroup {
  readonly instances: readonly Place[];
  /** Fewer than the instances. */
  readonly copies: number;
  readonly position: SourcePosition | undefined;
}

export interface Membership {
  readonly group: InstanceGroup;
  readonly instance: Place;
}

export class Instances {
  private readonly memberships = new Map<object, Membership>();
  private readonly byName = new Map<string, object>();

  constructor(
    private readonly design: Design,
    readonly groups: readonly InstanceGroup[],
    /** In these groups, a constant that differs by instance is a run-time value. Elsewhere it may shape the logic. */
    readonly generalised: ReadonlySet<InstanceGroup> = new Set(),
  ) {
    for (const group of groups) for (const instance of group.instances) this.memberships.set(instance.value, { group, instance });
    for (const { value, name, parent } of groups.length > 0 ? design.places.values() : []) {
      const membership = this.memberships.get(value) ?? (parent && this.memberships.get(parent.value));
      if (!membership) continue;
      this.memberships.set(value, membership);
      this.byName.set(name, value);
    }
  }

  /** The multiplexed instance that holds a module, a process or any other object. */
  of(object: unknown): Membership | undefined {
    return this.memberships.get(object as object);
  }

  /** Its name within its instance, with the leading dot. */
  pathOf(object: object): string {
    return this.design.places.get(object)!.name.slice(this.of(object)!.instance.name.length);
  }

  /** What stands in the same place in each instance of the group. Undefined unless they all have one. */
  counterparts<T extends object>(object: T): T[] | undefined {
    const found = this.of(object)?.group.instances.map(({ name }) => this.byName.get(name + this.pathOf(object)));
    return found?.every((other) => other !== undefined) ? (found as T[]) : undefined;
  }

  /** If the value is part of `from`, what `to` has in its place. Anything else is given back. */
  translate(value: unknown, from: Place, to: Place): unknown {
    return this.of(value)?.instance === from ? this.byName.get(to.name + this.pathOf(value as object)) : value;
  }
}
