import { importedAs } from "../hdl-gen/imported/instance.js";
import { softwareBoundary } from "../hdl-gen/state/boundary.js";
import { Reach } from "../reflect/reach.js";
import { Reflector } from "../reflect/reflector.js";
import { cycle } from "../sim/effects.js";
import type { Design } from "../sim/elaborate.js";
import type { CombSignals } from "../sim/idle.js";
import { Port } from "../sim/ports.js";

const CHANGING_GLOBALS = /\b(Date|performance|process|crypto|globalThis|Atomics|Math\.random)\b/;

/** Whether it may give another value in a later cycle, although no process has changed anything. */
function changesByItself(value: object): boolean {
  if (typeof value !== "function") return false;
  return value === cycle || value === Math.random || value === Date.now || CHANGING_GLOBALS.test(String(value));
}

/** Undefined if some `comb` may change its outputs by itself, so that the model never goes idle. */
export function findCombSignals({ processes }: Design): CombSignals | undefined {
  const combs = processes.filter(({ kind }) => kind === "comb");
  if (combs.some(({ module }) => importedAs(module))) return undefined;
  const reached = Reflector.use((reflector) => combs.map(({ body }) => new Reach(reflector, softwareBoundary).add(body).objects));
  if (reached.some((objects) => [...objects.keys()].some(changesByItself))) return undefined;
  return new Map(
    combs.map((comb, i) => [comb, [...reached[i]!.keys()].flatMap((object) => (object instanceof Port ? object.net : []))]),
  );
}
