// The forms that Istanbul writes. install/coverage.long.test.ts runs the tools themselves.
import { expect, test } from "vitest";
import { withoutCoverageCounters } from "../../src/reflect/coverage-counters.js";

const store = new Function("return actualCoverage;");
const squeezed = (text) => text.replace(/\s/g, "");

test.each([
  ["statements", "() => { cov_a1().f[0]++; cov_a1().s[1]++;\n if (a) { cov_a1().b[0][1]++; f(); } }", "() => { if (a) { f(); } }"],
  ["operands", "(a = (cov_a1().b[0][0]++, 1)) => (cov_a1().b[1][0]++, a) || (cov_a1().b[1][1]++, f(), b)", "(a = (1)) => (a) || (f(), b)"],
  ["fields and methods", "class { #x = (cov_a1().s[0]++, 1); *m() { cov_a1().f[0]++; yield; } }", "class { #x = (1); *m() { yield; } }"],
  [
    "reported logic",
    "m() { return (cov_a1().b[0][0]++, (cov_a1().cov_a1_temp = (a = b), (cov_a1().cov_a1_temp ? cov_a1().bT[0][0]++ : null), cov_a1().cov_a1_temp)) && c; }",
    "m() { return (((a = b))) && c; }",
  ],
  ["code but not of text", `() => { cov_a1().s[0]++; log("cov_a1().s[0]++;"); }`, `() => { log("cov_a1().s[0]++;"); }`],
])("counters go out of %s, and all else keeps its place", (_, text, expected) => {
  const stripped = withoutCoverageCounters(text, () => store);
  expect(squeezed(stripped)).toBe(squeezed(expected));
  expect(stripped).toHaveLength(text.length);
  expect([...stripped].every((character, i) => character === " " || character === text[i])).toBe(true);
});

test("a function of the model's with such a name is left alone", () => {
  const text = "() => { cov_matrix().s[0]++; }";
  expect(withoutCoverageCounters(text, () => () => ({ s: [0] }))).toBe(text);
});
