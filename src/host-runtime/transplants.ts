import { isDeepStrictEqual } from "node:util";
import type { Region } from "../frontend/facts/region.js";
import type { Slot } from "../frontend/facts/slot.js";
import type { EscapedCopy } from "../frontend/host/escaped-copies.js";
import type { TransplantSite } from "../frontend/host/transplants.js";
import type { MemorySite, Uncached } from "../hdl-gen/passes/host-cache.js";
import { GraftError } from "../reflect/diagnostics.js";
import { blameModel } from "../reflect/internal-error.js";
import { isObject } from "../reflect/lookup.js";
import { cycle } from "../sim/effects.js";
import { describeThrown, faultFrom } from "../sim/faults.js";
import { wrapFor } from "../sim/ports.js";
import { leafValue, leavesOf } from "../sim/types.js";
import type { Hardware, Waiting } from "./hardware.js";
import { Copies } from "./kept-copies.js";
import type { HardwareEvent } from "./link/events.js";
import type { Mirror } from "./state/mirror.js";
import type { StateMap } from "./state/state-map.js";
import type { Watches } from "./watches.js";

/** Brings a paused process's state to the host, runs the function there, and gathers the frames that send it all back. */
export function* runTransplant(
  hardware: Hardware,
  map: StateMap,
  mirror: Mirror,
  watches: Watches,
  event: HardwareEvent,
): Waiting {
  const { ownership, design } = hardware;
  const { traps } = watches;
  const site = event.site as TransplantSite;
  const { resultType } = site.footprint.transplant;
  const fetched = yield* mirror.fetch(site);
  const { usage, touched } = site.footprint;
  const arrayFields = [...touched].filter((data) => !data.mutable && ownership.arrayFields.has(data as Slot)) as Slot[];
  const args = event.value() as unknown[];
  const escapes = ownership.escapes.get(site.footprint);
  const copies = escapes && new Copies(traps, site, escapes, args);
  const findStrayStore = watches.watchStaleArrays(site.footprint);
  design.board.process = site.process;
  // The result may be an object whose fields are hardware's, so it is copied while they are plain.
  const wrapped = traps.lend([...site.slots, ...arrayFields], usage, () => {
    const result = call(site, args);
    return resultType && wrapFor("The result of a transplant", resultType, result);
  });
  const change = watches.audits.get(site.footprint)?.() ?? findStrayStore?.();
  if (change) throw new GraftError(change);
  const given = event.value() as unknown[];
  const keepsForm = (arg: unknown, i: number): boolean => hasSameForm(arg, given[i], site.escapedCopies[i]!);
  if (!isDeepStrictEqual(args, given) || !args.every(keepsForm)) {
    throw new GraftError({
      message: "A transplant changed an object that hardware made and passed to it, and hardware keeps its own copy",
      hint: "Return the new values.",
    });
  }
  yield* mirror.store(site, fetched);
  copies?.requireNoneKept();
  if (resultType) {
    for (const [i, { path }] of leavesOf(resultType).entries())
      yield* map.write(site.resultRegisters[i]!, BigInt(leafValue(wrapped, path)));
  }
}

/** What a deep comparison passes over: the order of keys, hidden ones, accessors, and a ban on changes that hardware goes on to make. */
function hasSameForm(now: unknown, given: unknown, escapedCopies: readonly EscapedCopy[]): boolean {
  if (now === given || !isObject(now) || !isObject(given) || ArrayBuffer.isView(now)) return true;
  const keys = Reflect.ownKeys(given);
  const mayBeLocked = !escapedCopies.some(({ goesStale }) => goesStale);
  if (!isDeepStrictEqual(Reflect.ownKeys(now), keys) || !(mayBeLocked || Object.isExtensible(now))) return false;
  return keys.every((key) => {
    const [after, before] = [Object.getOwnPropertyDescriptor(now, key)!, Object.getOwnPropertyDescriptor(given, key)!];
    const isAlike = "value" in after === "value" in before && (mayBeLocked || after.writable === before.writable);
    return isAlike && hasSameForm(after.value, before.value, escapedCopies);
  });
}

function call({ footprint, isInsideTry, process, position }: TransplantSite, args: unknown[]): unknown {
  const { body } = footprint.transplant;
  try {
    return body(...args);
  } catch (thrown) {
    // An object is printed now, while its fields are plain.
    if (!isInsideTry && !(thrown instanceof Error)) throw faultFrom(thrown, cycle(), { name: process.name, site: { position } });
    if (!isInsideTry || thrown instanceof GraftError) throw blameModel(thrown);
    throw new GraftError({
      message: `Hardware cannot run the catch or finally block for what ${footprint.name} threw: ${describeThrown(thrown)}`,
      hint: "Catch the exception inside the transplant, and return a code.",
    });
  }
}

/** One load or store on an array that software shares. */
export function* accessUncached(map: StateMap, region: Region, event: HardwareEvent): Waiting {
  const { register } = (event.site as MemorySite).backing as Uncached;
  const [address, stored] = event.value() as [bigint, bigint?];
  if (stored === undefined) yield* map.write(register, region.get(Number(address)));
  else region.set(Number(address), stored);
}
