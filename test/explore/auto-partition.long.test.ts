import { expect, test } from "vitest";
import { Module, area, autoPartition, check, clocked, connect, final, input, log, output, uint } from "graftsim";
import { partFile } from "../support/hybrid.js";

const QUIET = { platform: "wasm", output: () => {} };
const top = (fields) => Object.assign(new (class extends Module {})(), fields);

test("a ring that is too large for the part is multiplexed until it fits", async () => {
  class Cell extends Module {
    in = input(uint(16));
    out = output(uint(16));
    step = clocked(() => this.out.write(this.in.read() * this.in.read() + 1));
  }
  const model = () => {
    const cells = Array.from({ length: 8 }, () => new Cell());
    cells.forEach(({ out }, i) => connect(out, cells[(i + 1) % 8].in));
    return top({ cells, report: final(() => log(cells[0].out.read())) });
  };
  const { text, software } = await autoPartition(model, { device: "ice40hx1k", cycles: 2000, project: { clock: 1, linkLatency: 1000 } });
  expect(text).toMatch(/attrib multiplex = [1-3] /);
  expect(software).toMatchObject([{ cause: "final" }]);
  expect((await area(model, { part: partFile(text), device: "ice40hx1k", perModule: false })).fit.fits).toBe(true);
  await check(model, { ...QUIET, part: partFile(text), cycles: 20 });
});
