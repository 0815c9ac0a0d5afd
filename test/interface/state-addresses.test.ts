import { Module, clocked, cycle, final, log, transplant, uint } from "graftsim";
import { expect, test } from "vitest";
import { HARDWARE, outcome } from "../hdl-gen/language/support.js";

/** Every fifth level has a memory and a transplant, so that narrow and wide banks of addresses alternate. */
class Level extends Module {
  count = 0;
  step = clocked(() => {
    this.count = (this.count + this.depth) & 255;
    if (this.words) this.words[cycle() % this.words.length] += this.bump();
  });
  bump = transplant(uint(8), () => ++this.words[3] + this.count);
  report = final(() => log(this.depth, this.count, this.words?.reduce((sum, word) => sum + word)));
  constructor(depth, width) {
    super();
    this.depth = depth;
    if (depth % 5 === 0) this.words = new Uint16Array(7 * depth);
    this.inner = depth > 1 ? Array.from({ length: width }, (_, i) => new Level(i ? 1 : depth - 1, width)) : [];
  }
}

test.each([[40, 1], [12, 4]])("the host reads and writes the state of modules nested %i deep, %i in each", async (depth, width) => {
  const build = () => Object.assign(new Module(), { dut: new Level(depth, width) });
  const expected = await outcome(build, { cycles: 9 });
  expect(expected.text.split("\n").length).toBeGreaterThan(depth);
  expect(await outcome(build, { ...HARDWARE, cycles: 9 })).toEqual(expected);
});
