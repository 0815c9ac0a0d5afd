import { BufferRegion, Region } from "../hdl-gen/state/region.js";
import type { Watched } from "../partitioner/ownership.js";
import type { Diagnostic } from "../reflect/diagnostics.js";

/** Notices changes to constant arrays that hardware has a copy of. Their elements cannot be given accessors. */
export class Watches {
  private readonly all: { readonly watched: Watched; isIntact(): boolean }[];
  private readonly atRisk: Watches["all"];

  constructor(watched: readonly Watched[]) {
    this.all = watched.map((entry) => ({ watched: entry, isIntact: comparerFor(entry.data) }));
    this.atRisk = this.all.filter((entry) => entry.watched.isAtRisk);
  }

  get needsEveryCycle(): boolean {
    return this.atRisk.length > 0;
  }

  /** Looks at all of them, or only at those that software is likely to be able to change. */
  findChange(thorough: boolean): Diagnostic | undefined {
    const changed = (thorough ? this.all : this.atRisk).find(({ isIntact }) => !isIntact())?.watched;
    return (
      changed && {
        message: `Software changed ${changed.name}, which hardware has built in as a constant`,
        position: changed.position,
        hint: "Send the values through ports, or change the array in a transplant that hardware calls.",
      }
    );
  }
}

function comparerFor(data: Watched["data"]): () => boolean {
  if (data instanceof BufferRegion) {
    const bytes = data.byteView;
    const copy = Buffer.from(bytes);
    return () => copy.equals(bytes);
  }
  const array = data instanceof Region ? ([...data.views][0] as unknown[]) : data;
  const { length } = array;
  // The elements of an array that is not a memory have accessors of their own.
  const copy = data instanceof Region ? [...array] : [];
  return () => array.length === length && copy.every((element, i) => element === array[i]);
}
