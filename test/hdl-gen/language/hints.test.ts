// Pastes each hint that shows code into its model, and compares that across the cut with the original in Node.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { GraftError } from "graftsim";
import { describe, expect, test } from "vitest";
import { HARDWARE, outcome, scratchFolder } from "./support.js";

const folder = scratchFolder();
const CYCLES = { cycles: 40 };
let files = 0;

function save(text, extension = "mts") {
  const file = join(folder, `model-${files++}.${extension}`);
  writeFileSync(file, text);
  return file;
}

const modelOf = ({ top = "", fields = "", step }) => `import { Module, clocked, cycle, final, log } from "graftsim";
${top}
class Dut extends Module {
  ${fields}
  step = clocked(() => {
    const n = (cycle() * 37) % 101;
    ${step}
  });
}
export default () => Object.assign(new (class extends Module {})(), { dut: new Dut() });
`;

const CODE = /such as\n {4}(?<declaration>.*)\n {2}and write (?<now>.*?) in place of (?<old>.*?)(?: \(\S+:(?<line>\d+):\d+\))?(?:\n {2}Import (?<names>.*) from "graftsim"\.)?$/;

/** Does what the hints say, and no more. */
function paste(source, diagnostics) {
  const lines = source.split("\n");
  const [declarations, imports] = [new Set(), new Set()];
  for (const { hint, position } of diagnostics) {
    const { declaration, now, old, line = position.line, names } = CODE.exec(hint).groups;
    expect(lines[line - 1]).toContain(old);
    lines[line - 1] = lines[line - 1].replace(old, () => now);
    declarations.add(declaration);
    for (const name of names?.split(" and ") ?? []) imports.add(name);
  }
  lines[0] = lines[0].replace("{", `{ ${[...imports].join(", ")},`);
  for (const declaration of declarations) {
    const at = declaration.startsWith("const ") ? 0 : lines.findIndex((line) => line.startsWith("class Dut"));
    lines[at] += ` ${declaration};`;
  }
  return lines.join("\n");
}

async function refusalsOf(file, options = HARDWARE) {
  const { error } = await outcome(file, { ...options, ...CYCLES });
  expect(error).toBeInstanceOf(GraftError);
  for (const { hint } of error.diagnostics) expect(hint.length).toBeLessThan(400);
  return error.diagnostics;
}

const WITH_CODE = {
  "has gives a boolean, and the name is taken": { fields: "done = new Map([[37, 1]]); has = 5;", step: "log(this.done.has(n), this.has);" },
  "two sets with the same methods": {
    fields: "seen = new Set(); odd = new Set(); report = final(() => log([...this.seen].join(), [...this.odd].join()));",
    step: `if (this.seen.has(n & 7)) log("again");
      this.seen.add(n & 7);
      if (n & 1) this.odd.add(n > 50);
      log(this.odd.has(true));
      log(this.seen.delete(n & 3));`,
  },
  "keys that are text, bigints, undefined and fractions": {
    fields: "table = new Map(); report = final(() => log([...this.table].join(';')));",
    step: `this.table.set(n & 1 ? "odd" : "even", BigInt(n) << 70n);
      this.table.set(\`line \${n & 3}\`, n > 9 ? n / 7 : undefined);
      if (n === 74) this.table.clear();`,
  },
  "an argument that is constant in each turn of a loop": {
    fields: "seen = new Set([1]);",
    step: "for (let i = 0; i < 3; i++) log(this.seen.has(i));",
  },
  "a set of the file, named like a parameter": { top: "const value = new Set([37, 74]);", step: "log(value.has(n));" },
  "a renamed import": { top: 'import { existsSync as exists } from "node:fs";', step: 'log(exists(n & 1 ? "." : "no such file"));' },
  "an imported namespace": { top: 'import * as fs from "node:fs";', step: 'log(fs.existsSync(n & 1 ? "." : "no such file"));' },
  "a regular expression": { fields: "pattern = /^1.*1$/;", step: "log(this.pattern.test(n.toString(2)));" },
  "each rounding": {
    fields: "total = 0; floor = 1;",
    step: `this.total += Math.floor(n * -0.3);
      this.total += Math.ceil(Math.log2(n + 1));
      this.total ^= Math.round(Math.sqrt(n) * 0.75);
      this.total -= Math.trunc((n - 50) * 1.5);
      log(this.total);`,
  },
  "a fraction that takes thirty steps": {
    fields: "root = 0;",
    step: `let x = (n + 1) / 3;
      for (let i = 0; i < 30; i++) x = (x + (n + 1) / x) / 2;
      this.root = Math.floor(x);
      log(this.root);`,
  },
  "comparisons and bit operators": {
    fields: "weights = [3, 5]; total = 0;",
    step: `if ((n / (this.weights[n & 1]! + 1)) < 12.5) log("low");
      if ((n + 1) * 0.1 >= 5 && n & 2) log("high");
      this.total = ((n * 0.7) | 0) + this.total;
      this.total ^= (n * -1.3) >>> 4;
      log(this.total);`,
  },
  "a function outside every class": { top: "const scaled = (x: number) => Math.round(x * 0.9);", fields: "last = 0;", step: "log((this.last = scaled(n)));" },
};

describe("a hint that shows code gives Node's results once it is pasted", () => {
  const pastes = async (model, extension) => {
    const source = modelOf(model);
    const original = save(source, extension);
    const expected = await outcome(original, CYCLES);
    expect(expected).toMatchObject({ text: expect.stringMatching(/./), error: undefined });
    const pasted = save(paste(source, await refusalsOf(original)), extension);
    expect(await outcome(pasted, { ...HARDWARE, ...CYCLES })).toEqual(expected);
  };

  test.each(Object.entries(WITH_CODE))("%s", (_, model) => pastes(model));
  test("in JavaScript, which has no types", () => pastes(WITH_CODE["each rounding"], "mjs"));

  test("the attribute for an array that is too large", async () => {
    const file = save(modelOf({ fields: "words = new Uint8Array(20_000);", step: "log((this.words[n * 100] += n));" }));
    const cut = 'tohw 0 [ top.dut ];\nattrib memory = "registers" [ top.dut.words ];\n';
    const [{ hint }] = await refusalsOf(file, { platform: "wasm", part: save(cut, "part") });
    const part = save(cut + hint.split("\n")[1], "part");
    expect(await outcome(file, { platform: "wasm", part, ...CYCLES })).toEqual(await outcome(file, CYCLES));
  });

  test("the line for a cut that is empty", async () => {
    const file = save(modelOf({ step: "log(n);" }));
    const [{ hint }] = await refusalsOf(file, { platform: "wasm", part: save("", "part") });
    const part = save(hint.split(": ")[1], "part");
    expect(await outcome(file, { platform: "wasm", part, ...CYCLES })).toEqual(await outcome(file, CYCLES));
  });
});

test.each(Object.entries({
  "a fraction that is stored": { fields: "energy = 0;", step: "this.energy += 0.9;" },
  "a result that may be undefined": { fields: "table = new Map([[1, 2]]);", step: "log(this.table.get(n));" },
  "a result that is a fraction": { step: "log(Math.random());" },
  "an object that the transplant would keep a copy of": { fields: "table = new Map();", step: "this.table.set(n, { n });" },
  "a callee in a local variable": { fields: "sets = [new Set(), new Set()];", step: "const set = this.sets[n & 1]; set.add(n);" },
  "a list of arguments that is spread": { fields: "seen = new Set();", step: "this.seen.add(...[n]);" },
}))("the way out is in words for %s", async (_, model) => {
  for (const { hint } of await refusalsOf(save(modelOf(model)))) expect(hint).toMatch(/^[^\n=]*transplant[^\n=]*$/);
});

test("a comb is not told to call a transplant", async () => {
  const source = modelOf({ fields: "seen = new Set(); y = output(bool); drive = comb(() => this.y.write(this.seen.has(cycle())));", step: "" });
  const [{ hint }] = await refusalsOf(save(source.replace("{", "{ bool, comb, output,")));
  expect(hint).toMatch(/^A comb cannot call a transplant/);
});
