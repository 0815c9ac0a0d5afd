import type { Net } from "./net.js";
import type { ProcessPart } from "./processes.js";

/** Each answer restarts the processes that it unblocks, so a process with very many inputs must not get them one at a time. */
const MOST_CAREFUL_ANSWERS = 16;

/**
 * While drivers are being discovered, picks which blocked nets to take as settled: those that no blocked comb seems to write.
 * Only a matter of order: a wrong pick costs another round, and shows a process inputs that are not final.
 */
export function pickerOfUndrivenNets(allNets: readonly Net[]): (nets: Net[], blocked: ProcessPart[]) => Net[] {
  let answers = 0;
  return (nets, blocked) => {
    if (++answers > MOST_CAREFUL_ANSWERS) return allNets.filter((net) => !net.driver && !net.settled);
    const writtenKeys = new Map<object, Set<string>>();
    for (const { module, body } of blocked) {
      const keys = writtenKeys.get(module) ?? new Set();
      for (const [, key] of body.toString().matchAll(/\.([\w$]+)\.write\b/g)) keys.add(key!);
      writtenKeys.set(module, keys);
    }
    const unmentioned = nets.filter(
      ({ source: { module, name } }) => !writtenKeys.get(module)?.has(name.slice(name.lastIndexOf(".") + 1)),
    );
    return unmentioned.length > 0 ? unmentioned : nets;
  };
}
