// Code whose size or shape has made other compilers overflow their stacks, run for ever, or lose a memory.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Module, clocked, connect, input, output, rtl, uint } from "graftsim";
import { expect, test } from "vitest";
import { Bench } from "./snippets/bench.js";
import { HARDWARE, outcome, scratchFolder } from "./support.js";

const folder = scratchFolder();
const OPERATIONS = 10_000;
const repeated = (count, text) => Array.from({ length: count }, (_, i) => text(i)).join("");

async function expectSame(snippet) {
  const build = () => new Bench({ snippet }, 55);
  const software = await outcome(build);
  expect(software.error).toBeUndefined();
  expect(await outcome(build, HARDWARE)).toEqual(software);
}

test.each([
  ["one expression", `return a${repeated(OPERATIONS, (i) => [" + b", ` + ${i}`, " + a", " + -b"][i % 4])};`],
  ["statements", `${repeated(OPERATIONS / 2, (i) => `a = (a ^ ${i}) + b;\n`)} return a;`],
  ["a loop", `for (let i = 0; i < ${OPERATIONS / 2}; i++) a = (a ^ i) + b; return a;`],
  ["else if", `${repeated(500, (i) => `if (a % 512 === ${i}) b += ${i * i}; else `)} b = 0; return b;`],
])("a long chain written as %s", async (name, body) => {
  const file = join(folder, `${name.replaceAll(" ", "-")}.cjs`);
  writeFileSync(file, `exports.snippet = (a, b) => { ${body} };`);
  await expectSame(createRequire(file)(file).snippet);
});

test("nested loops with break", () => expectSame((a, b) => {
  let count = 0;
  for (let i = 0; i < 8; i++) {
    for (let j = 0; j < 8; j++) {
      for (let k = 0; k < 8; k++) {
        for (let m = 0; m < 8; m++) {
          if ((a >>> (k + m)) & 1) break;
          count++;
        }
        if (((b >>> (j + k)) & 3) === 0) break;
      }
      if (((a ^ b) >>> (i + j)) & 1) break;
    }
    if (count > 200) break;
  }
  return count;
}));

class Lookup extends Module {
  address = input(uint(12));
  word = output(uint(32));
  memory = Uint32Array.from({ length: 4096 }, (_, i) => i * 77);
  constructor(readonly id) { super(); }
  step = clocked(() => this.word.write((this.memory[this.address.read()] += this.id)));
}

class Chain extends Module {
  address = output(uint(12));
  dut = [1, 2, 3].map((id) => new Lookup(id));
  constructor() {
    super();
    for (const lookup of this.dut) connect(this.address, lookup.address);
  }
}

test("instances share one module, and a memory with initial contents stays a block RAM", async () => {
  const { files } = await rtl(() => new Chain(), { hw: "top.dut", bare: true });
  const lookups = files.filter(({ name }) => name.startsWith("Lookup"));
  expect(lookups).toHaveLength(1);
  expect(lookups[0].text).toMatch(/ram_style = "block"/);
});
