import { expect, test } from "vitest";
import { Module, clocked, cycle, log, output, stop, uint } from "graftsim";
import { outcome } from "../support/hybrid.js";

test("a stop that hardware has run past ends the run with a fault, even inside a try", async () => {
  class Counter extends Module {
    value = output(uint(8));
    s = clocked(() => this.value.write(cycle()));
  }
  class Top extends Module {
    dut = new Counter();
    hook = () => {};
    s = clocked(() => {
      log(this.dut.value.read());
      try {
        if (cycle() === 300) this.hook();
      } catch {
        log("caught");
      }
    });
  }
  const top = { current: undefined };
  // No analysis of the model can see what its caller does between two bursts.
  const options = { hw: "top.dut", cycles: 1000, onProgress: () => void (top.current.hook = stop) };
  const { seen } = await outcome(() => (top.current = new Top()), options);
  expect(seen.fault).toMatch(/stop\(\) by a route that Graft could not see.*cycle 300/);
});
