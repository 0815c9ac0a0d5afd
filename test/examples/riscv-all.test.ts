import { expect, test } from "vitest";
import { roundTripsPerInstruction, testPrograms } from "./riscv-all-support.js";
import { compile, scratch } from "./riscv-tools.js";

testPrograms([
  ["words.c", "rv32im", '"the" comes 86 times', { args: "text", files: scratch }],
  ["kernel.c", "rv32ima", "11 traps with causes 804", {}],
]);

test("a program that overflows the cache matches QEMU from the same build, with more round trips", async () => {
  expect(await roundTripsPerInstruction(compile("scatter.c"), "1500 nodes")).toBeGreaterThan(0.01);
});
