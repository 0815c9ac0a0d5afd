import { readFileSync, readdirSync } from "node:fs";
import { GraftError } from "graftsim";
import { describe, expect, test } from "vitest";
import { modelPath } from "../../support/models.js";
import build, { snippets } from "./snippets/refused.js";
import { Bench } from "./snippets/bench.js";
import { HARDWARE, here, outcome } from "./support.js";

const FILE = here("snippets/refused.ts");
const marked = readFileSync(FILE, "utf8").split("\n").flatMap((text, i) => {
  const [, phrase] = /\/\/ refused: (.*)/.exec(text) ?? [];
  return phrase ? [{ line: i + 1, phrase }] : [];
});

test.each([["Vitest", build], ["tsx", FILE]])("all of a model's refusals come at once, each at its line, under %s", async (_, model) => {
  const { error } = await outcome(model, HARDWARE);
  expect(error).toBeInstanceOf(GraftError);
  const found = error.diagnostics.map(({ position, message, hint }) => ({ ...position, text: `${message}\n${hint}`, hint })).sort((a, b) => a.line - b.line);
  expect(found).toMatchObject(marked.map(({ line, phrase }) => ({ file: FILE, line, text: expect.stringContaining(phrase), hint: expect.any(String) })));
});

test.each(["root", "fraction in a call", "map", "growing queue"])("the message for: %s", async (name) => {
  const { error } = await outcome(() => new Bench({ [name]: snippets[name] }), HARDWARE);
  expect(error.message).toMatchSnapshot();
});

describe("the refused models", () => {
  test.each(readdirSync(modelPath("refused")))("%s fails as its first line says", async (name) => {
    const path = modelPath(`refused/${name}`);
    const { error } = await outcome(path, HARDWARE);
    expect(error).toBeInstanceOf(GraftError);
    expect(error.message).toContain(/^\/\/ expect: (.*)/.exec(readFileSync(path, "utf8"))[1]);
  });
});

describe("what hardware could not tell from something else", () => {
  const bytes = new Uint8Array(4);
  const pattern = () => /x/;
  const sloppyType = new Function("return function () { return typeof this; }")();
  const outliving = new Function("return function (a) { if (a) { function f() {} } return typeof f; }")();
  const counted = Object.assign(() => {}, { calls: 0 });
  const mixin = (Base) => class extends Base { up = () => super.constructor.name; };
  const twice = new (mixin(mixin(class {})))();
  class Several extends AggregateError {}
  let base = 0;
  const offset = { toString: () => `${base}` };
  const shown = { offset, [Symbol.for("nodejs.util.inspect.custom")]() { return `${this.offset}`; } };
  const partlyHidden = Object.defineProperty({}, "id", { value: 1 });
  const totals = Object.create({ get total() { return base; } });
  const asText = (key, value) => (key ? String(value) : value);

  test.each([
    ["two equal views", () => bytes.subarray(0, 2) === bytes.subarray(0, 2)],
    ["or regular expressions", () => pattern() === pattern()],
    ["outside the block that declares it", (a) => outliving(a)],
    ["Outside strict mode", (a) => sloppyType.call(a)],
    ["can only be printed", (a) => typeof JSON.stringify(a & 1 ? undefined : { a })],
    ["two views of one buffer", (a) => [Uint8Array.of(a, 2)].map((whole) => structuredClone([whole, whole.subarray(1)]))],
    ["this super belongs to", () => twice.up()],
    ["can only be printed or thrown", (a) => typeof (BigInt(`${a}`) * 2n)],
    ["call toString() later", (a) => ((base = a), console.log(shown))],
    ["call toString() later", (a) => ((base = a), JSON.stringify({ offset }, asText))],
    ["not enumerable", () => JSON.stringify(partlyHidden, ["id"])],
    ["call get total() later", (a) => ((base = a), JSON.stringify(totals, ["total"]))],
    ["sticky", (a) => `${a}`.replace(/1/y, "")],
    ["extends AggregateError", () => new Several([], "both").message],
    ["cannot copy the object", () => console.log(counted, counted.calls++)],
  ])("%s", async (phrase, snippet) => {
    const { error } = await outcome(() => new Bench({ snippet }), HARDWARE);
    expect(error.diagnostics).toMatchObject([{ message: expect.stringContaining(phrase), position: { line: expect.any(Number) } }]);
  });
});
