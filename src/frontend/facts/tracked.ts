import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { Slot } from "./slot.js";

/** Processes that become one block of hardware. */
export class Group {
  /** Whether something that its last lowering assumed has changed. */
  stale = true;
  /** The slots that hold objects with serial numbers. */
  readonly numberedSlots = new Set<Slot>();

  constructor(public processes: ProcessPart[]) {}
}

/** A piece of the model's data that hardware touches. It counts as constant until something is seen to change it. */
export class Tracked {
  mutable = false;
  /** Whether the host may give it any value, at start-up or in a transplant. */
  isHostWritable = false;
  /** Whether its first value is loaded at start-up rather than built in. */
  dynamic = false;
  /** A place in hardware that changes it. */
  writtenAt: SourcePosition | undefined;
  readonly users = new Set<Group>();

  constructor(readonly name: string) {}

  /** Whatever was lowered with the old facts must be lowered again. */
  changed(): void {
    for (const group of this.users) group.stale = true;
  }

  makeMutable(): void {
    if (!this.mutable) this.changed();
    this.mutable = true;
  }

  makeHostWritable(): void {
    if (!this.isHostWritable) this.changed();
    this.isHostWritable = this.mutable = true;
  }
}

/** The keys of one object, or a key of any object that hardware makes. */
export class Additions extends Tracked {
  constructor(readonly subject: string | object) {
    super("keys");
  }
}
