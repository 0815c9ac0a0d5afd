// npm run bench [-- NAME…]. Run it on a machine that is doing nothing else.
import { compareCompileTimes } from "./compile-time.js";
import { compareInterfaces } from "./interfaces.js";
import { compareRunLengths } from "./run-ahead.js";
import { compareTransplants } from "./transplant.js";

const BENCHMARKS: Record<string, () => Promise<void>> = {
  "run-ahead": compareRunLengths,
  interfaces: compareInterfaces,
  "compile-time": compareCompileTimes,
  transplant: compareTransplants,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}
for (const name of names) await BENCHMARKS[name]!();
