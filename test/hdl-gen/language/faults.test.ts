import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Fault } from "graftsim";
import { expect, test } from "vitest";
import { Bench } from "./snippets/bench.js";
import { snippets } from "./snippets/faulting.js";
import { here, outcome, scratchFolder } from "./support.js";

const FILE = here("snippets/faulting.ts");
const lines = readFileSync(FILE, "utf8").split("\n");
const part = join(scratchFolder(), "dut.part");
writeFileSync(part, "tohw 0 [ top.dut ];\nhwattrib 0 loopLimit = 1000;\n");

test.each(Object.keys(snippets))("%s", async (name) => {
  const marker = new RegExp(`// fault ${name} (\\d+): (.*)`);
  const index = lines.findIndex((line) => marker.test(line));
  const [, cycle, phrase] = marker.exec(lines[index]);
  const build = () => new Bench({ [name]: snippets[name] });
  const { text, error } = await outcome(build, { part, platform: "wasm" });
  expect(error).toBeInstanceOf(Fault);
  expect(error).toMatchObject({ cycle: Number(cycle), message: expect.stringContaining(phrase) });
  expect(error.diagnostics[0].position).toMatchObject({ file: FILE, line: index + 1 });
  const before = (await outcome(build, { cycles: Number(cycle) })).text;
  expect(text.slice(0, before.length)).toBe(before);
});
