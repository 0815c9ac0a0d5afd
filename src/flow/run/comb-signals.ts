import { HostCode, netsUsedBy } from "../../frontend/facts/host-code.js";
import { importedAs } from "../../frontend/imported/instance.js";
import { Reflector } from "../../reflect/reflector.js";
import { cycle } from "../../sim/effects.js";
import type { Design } from "../../sim/elaborate.js";
import type { CombSignals } from "../../sim/idle.js";

/** Undefined if some `comb` may change its outputs by itself, so that the model never goes idle. */
export function findCombSignals(design: Design): CombSignals | undefined {
  const combs = design.processes.filter(({ kind }) => kind === "comb");
  if (combs.some(({ module }) => importedAs(module))) return undefined;
  const usages = Reflector.use((reflector) => new HostCode(design, reflector).usagesOf(combs));
  // These may give another value in a later cycle, although no process has changed anything.
  const changing = [cycle, Math.random, Date, Date.now, performance, process, crypto, Atomics];
  if (usages.some((usage) => changing.some((source) => usage.touchOf(source)))) return undefined;
  return new Map(combs.map((comb, i) => [comb, netsUsedBy(usages[i]!)]));
}
