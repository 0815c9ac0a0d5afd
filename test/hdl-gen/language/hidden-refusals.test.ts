import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Bench } from "./snippets/bench.js";
import build from "./snippets/hidden.js";
import { HARDWARE, here, outcome } from "./support.js";

test("the refusals behind a refusal come with it, and no echo does", async () => {
  const marked = readFileSync(here("snippets/hidden.ts"), "utf8").split("\n").flatMap((text, i) => {
    const [, phrase] = /\/\/ refused: (.*)/.exec(text) ?? [];
    return phrase ? [{ line: i + 1, message: expect.stringContaining(phrase) }] : [];
  });
  const { error } = await outcome(build, HARDWARE);
  const found = error.diagnostics.map(({ position, message }) => ({ line: position.line, message }));
  expect(found.sort((a, b) => a.line - b.line)).toEqual(marked);
});

test("in a long list, the places that repeat a message make room for the other causes", async () => {
  const step = new Function("a", `${"this.seen.add(a);\n".repeat(40)}return Math.random();`);
  class Subject {
    seen = new Set();
  }
  Object.assign(Subject.prototype, { step });
  const { error } = await outcome(() => new Bench({ many: Subject }), HARDWARE);
  expect(error.diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining("is a Set"), expect.stringContaining("random()")]);
  expect(error.message).toMatch(/also here[^]*… and in 34 more places/);
});
