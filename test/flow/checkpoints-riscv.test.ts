import { beforeAll, expect, test } from "vitest";
import machine from "../../examples/riscv/model.js";
import { exampleFile } from "../examples/riscv-tools.js";
import { outcome } from "../support/hybrid.js";
import { freshFile } from "./checkpoint-support.js";

let unbroken;
beforeAll(async () => void (unbroken = (await outcome(machine)).seen));

test.each([
  ["software", "hardware", {}, { part: exampleFile("all.part") }],
  ["hardware", "software", { part: exampleFile("core.part") }, {}],
])("the RISC-V example, saved halfway in %s, ends in %s as the unbroken run does", async (_from, _to, before, after) => {
  const file = freshFile();
  const { seen: first } = await outcome(machine, { ...before, cycles: unbroken.cycles >> 1, save: file });
  const { seen: second } = await outcome(machine, { ...after, restore: file });
  expect(unbroken).toMatchObject({ endedBy: "stop", text: expect.stringContaining("3.14159") });
  expect({ ...second, text: first.text + second.text }).toEqual(unbroken);
});
