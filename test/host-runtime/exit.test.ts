import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { graft, runModel, scratchFolder } from "../cli/support.js";

let results;

beforeAll(async () => {
  const folder = scratchFolder({ "two.part": "tohw 0 [ top.first ]; tohw 1 [ top.last ];" });
  const files = ["two.part", "results.json"].map((name) => join(folder, name));
  const command = [process.execPath, "--import", "tsx", "test/host-runtime/exit-driver.ts"];
  expect(await graft(files, { command })).toMatchObject({ status: 0, stderr: "" });
  results = JSON.parse(readFileSync(files[1], "utf8"));
});

test.each([
  ["clocked", { status: 3 }, "hw 20\nsw 20\n"],
  ["thread", { status: 4 }, "hw 19\nhw 20\n"],
  ["comb", { status: 5 }, "hw 19\nhw 19\n"],
  ["transplant", { status: 6 }, "hw 20\nbefore\nleaving\n"],
  ["try", { status: 7 }, "hw 20\nsw 20\n"],
  ["exitCode", { status: 8 }, "hw 20\nsw 20\n"],
  ["final", { status: 9 }, "sw 20\nhw 20\n"],
  ["listener", { status: 10 }, "sw 20\nbye 20\n"],
  ["hardware leads", { status: 11 }, "read 18\nhw 20\nsw 20\n"],
  ["after a fault", { fault: "Error: first (cycle 15, in top.first.s)" }, "sw 14\nhw 14\n"],
  ["after a stop", { exitCode: 2 }, "hw 19\nfinal\n"],
  ["streams", { exitCode: 0 }, "hw 20\nout 20\nbytes\ninfo\nerror: error\nhw 20\nfinal\n"],
])("a run ends alike under every cut: %s", (name, ending, lastLines) => {
  const { software, worker, ...others } = results[name];
  expect(software).toMatchObject(ending);
  expect(software.text.slice(-lastLines.length)).toBe(lastLines);
  for (const [cut, seen] of Object.entries(others)) expect(seen, cut).toEqual(software);
  // To wait for another thread, the model's code must be left first.
  expect({ ...worker, ranFinally: software.ranFinally }).toEqual(software);
});

test.each([[[]], [["--worker"]]])("the command prints every line and has the status: %j", async (flags) => {
  const members = `
    dut = clocked(() => log("hw", cycle()));
    write = process.stdout.write.bind(process.stdout);
    s = clocked(() => { this.write("s"); console.info("w", cycle()); if (cycle() === 100) process.exit(3); });`;
  const stdout = Array.from({ length: 101 }, (_, i) => `hw ${i}\nsw ${i}\n`).join("");
  expect(await runModel(members, ["--hw", "top.dut", "--platform", "wasm", ...flags])).toMatchObject({ stdout, stderr: "", status: 3 });
});
