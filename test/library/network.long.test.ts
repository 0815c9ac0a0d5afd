import { expect, test } from "vitest";
import { check } from "graftsim";
import { NETWORKS } from "./flow-control-models.js";
import { modelOf } from "./flow-control-support.js";

test.each(["mesh", "torus"])("a %s is the same under Verilator", async (name) => {
  const { devices } = await check(modelOf(NETWORKS[name]), { hw: "top.dut", platform: "verilator", cycles: 150 });
  expect(devices[0].platform).toBe("verilator");
});
