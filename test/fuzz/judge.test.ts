import { expect, test } from "vitest";
import { Fault, GraftError } from "graftsim";
import { judge, judgeReference } from "../../fuzz/judge.js";

const ended = (output, changes = {}) => ({ output, ending: { cycles: 9, exitCode: 0, endedBy: "limit", ...changes } });
const threw = (output, thrown) => ({ output, ending: { thrown } });
const fault = (cycle, message, line = 5) => new Fault(cycle, "top.step", { message, position: { file: "case.js", line, column: 1 } });
const OUTPUT = "a\nhazard 3\nb\n";

test.each([
  ["the same run", ended(OUTPUT), "agreed"],
  ["another line", ended("a\nhazard 3\nc\n"), "differed"],
  ["a missing line", ended("a\nhazard 3\n"), "differed"],
  ["another status", ended(OUTPUT, { exitCode: 1 }), "differed"],
  ["another length", ended(OUTPUT, { cycles: 8 }), "differed"],
  ["a fault in a marked cycle", threw("a\nhazard 3\n", fault(3, "Outside")), "guarded"],
  ["a fault in another cycle", threw("a\nhazard 3\n", fault(4, "Outside")), "differed"],
  ["a fault before the mark", threw("a\n", fault(3, "Outside")), "differed"],
  ["a fault after a wrong line", threw("x\nhazard 3\n", fault(3, "Outside")), "differed"],
  ["an error once the device is open", threw("", new GraftError("The run is stuck")), "differed"],
])("%s", (_, hybrid, outcome) => {
  expect(judge(ended(OUTPUT), hybrid, true).outcome).toBe(outcome);
});

test("only an explained error from the compiler is a refusal", () => {
  const outcomeOf = (error) => judge(ended(OUTPUT), threw("", error), false).outcome;
  expect([new GraftError("A Map does not compile"), new TypeError("x is undefined")].map(outcomeOf)).toEqual(["refused", "differed"]);
});

test("an exception must have the same message, cycle and line", () => {
  const node = threw("a\n", fault(3, "Error: failed with 1"));
  const faults = [fault(3, "Error: failed with 1"), fault(3, "Error: failed with 2"), fault(4, "Error: failed with 1"), fault(3, "Error: failed with 1", 6)];
  expect(faults.map((thrown) => judge(node, threw("a\n", thrown), true).outcome)).toEqual(["agreed", "differed", "differed", "differed"]);
});

test("a case that Node ends with an unintended error is invalid", () => {
  expect(judgeReference(threw("", fault(0, "TypeError: x is undefined"))).outcome).toBe("invalid");
  expect(judgeReference(threw("", fault(0, "Error: failed with 1")))).toBeUndefined();
});
