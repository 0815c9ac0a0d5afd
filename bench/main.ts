// npm run bench [-- NAME…]. Run it on a machine that is doing nothing else.
import { compareCompileTimes } from "./compile-time.js";
import { compareInterfaces } from "./interfaces.js";

const BENCHMARKS: Record<string, () => Promise<void>> = { interfaces: compareInterfaces, "compile-time": compareCompileTimes };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}
for (const name of names) await BENCHMARKS[name]!();
