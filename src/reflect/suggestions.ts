import { distance } from "fastest-levenshtein";

/** The candidates closest in spelling to `wanted`, best first. */
export function nearestNames(wanted: string, candidates: Iterable<string>, count: number = 3): string[] {
  return Array.from(candidates, (name) => ({ name, cost: distance(wanted.toLowerCase(), name.toLowerCase()) }))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(({ name }) => name);
}
