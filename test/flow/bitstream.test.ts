// Two designs go through the tools, once each. Everything else is refused before that, or finds them in the cache.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { UsageError } from "../../src/reflect/diagnostics.js";
import { bitstream, rtl } from "graftsim";
import riscv from "../../examples/riscv/model.js";
import { bitstreamText } from "../../src/cli/bitstream-text.js";
import { planBoard } from "../../src/flow/build/board.js";
import { generate } from "../../src/flow/build/generate.js";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { printChip } from "../../src/platforms/nextpnr/chip-top.js";
import { synthesise } from "../../src/platforms/nextpnr/synthesise.js";
import { ROOT, scratchFolder } from "../cli/support.js";
import { agree, outcome, partFile } from "../support/hybrid.js";
import { cellLevelVerilog } from "../support/ice40-netlist.js";
import { importModel } from "../support/models.js";
import { buildBoard, startBoard } from "../support/serial-board.js";
import { pair, withTable } from "./bitstream-models.js";

const MIXER = 'tohw 1 [ top.mixer ]; hwattrib 1 board = "icebreaker"; attrib memory = "block" [ top.mixer.table ]; attrib readback = 0 ALL;';
const BOTH = `${MIXER} tohw 2 [ top.summer ]; hwattrib 2 board = "icestick";`;

const failure = (building: Promise<unknown>) => building.then(() => expect.fail("It was built"), (error) => error);
/** Fails the test if a tool runs. */
const early = { report: (line) => expect.fail(line) };

describe("a design with a multiplier and a block RAM", () => {
  const part = partFile(MIXER);

  test("is written with its figures, and replaces only an earlier bitstream", async () => {
    const out = join(scratchFolder(), "new", "mixer's.bin");
    const result = await bitstream(pair, { part, out });
    const [device] = result.devices;
    const { hash } = await rtl(pair, { part: partFile(MIXER.replace(/hwattrib.*?;/, "")) });
    expect(device).toMatchObject({ id: 1, board: "icebreaker", hash, file: out, clock: { requested: 12, actual: 12 }, used: { dsps: 3, blockRams: 3 } });
    expect(device.used.logicCells).toBeGreaterThan(device.used.luts);
    expect(device.clock.routed).toBeGreaterThan(12);
    // nextpnr alone would not see this path.
    expect(device.criticalPath.map(({ position }) => position?.line)).toContain(14);

    const written = readFileSync(out);
    expect(written.equals(device.bitstream)).toBe(true);
    expect(written.toString("latin1")).toMatch(new RegExp(`^\xff\0Graft design ${hash}[^\0]*\0\0\xff\x7e\xaa\x99\x7e`));
    expect(await bitstream(pair, { part, out, ...early })).toEqual(result);

    const text = bitstreamText(result, "my model.ts", { part: "a.part", params: { n: 3, s: "12" }, baud: 9600 });
    expect(text).toContain(`design ${hash}`);
    expect(text).toContain(String.raw`mixer'\''s.bin'`);
    expect(text).toContain(`graft run 'my model.ts' --part a.part --param n=3 --param 's="12"' --baud 9600 --platform serial --port`);
  });

  test("does as in software when the cells that go to nextpnr run behind the serial driver", async () => {
    const { design, board, clock } = planBoard((await generate(pair, { part }))[0], {}, true);
    const { netlist } = await synthesise(printChip(design, board, clock), true, openBuildCache());
    const { port } = await startBoard(await buildBoard(cellLevelVerilog(netlist, "graft_serial_top")), { clocksPerBit: 12 });
    const { seen } = await agree(pair, { part, platform: "serial", port });
    expect(new Set(seen.text.split("\n")).size).toBeGreaterThan(20);
  });
});

test("a device that misses its clock shows its path, and no device's file is written", async () => {
  const folder = scratchFolder();
  const part = partFile(`${BOTH} hwattrib 2 clock = 130.4;`);
  const { message } = await failure(bitstream(pair, { part, out: join(folder, "cut.bin") }));
  const [, routed] = /^Device 2 misses its clock on the icestick: it must run at 129 MHz, and is routed for ([\d.]+) MHz/.exec(message);
  expect(message).toMatch(/The longest path:\n( +[\d.]+ ns .*\n){2}/);
  expect(Number(/as it is: --clock ([\d.]+)/.exec(message)[1])).toBeLessThan(Number(routed));
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  ["cut.bin", MIXER, "notes"],
  ["cut.2.bin", BOTH, "notes"],
  ["cut.bin", MIXER, Buffer.from("ff0000ff7eaa997e", "hex")],
])("a user's own %s is refused before any tool runs", async (name, cut, contents) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), contents);
  const { message } = await failure(bitstream(pair, { part: partFile(cut), out: join(folder, "cut.bin"), ...early }));
  expect(message).toContain(`Will not overwrite ${join(folder, name)}`);
  expect(readFileSync(join(folder, name))).toEqual(Buffer.from(contents));
});

describe("a design that is far too large is refused before synthesis", () => {
  test("for its block RAM", async () => {
    const out = join(scratchFolder(), "cut.bin");
    const { message } = await failure(bitstream(withTable, { hw: "top", board: "icebreaker", out, ...early }));
    expect(message).toMatch(/does not fit the icebreaker: it needs about \d+ block RAMs, and the iCE40UP5K has 30/);
    expect(message).toMatch(/Table\.words takes 128[^]*memory = "host"/);
    expect(existsSync(out)).toBe(false);
  });

  test("for its registers", async () => {
    const { message } = await failure(bitstream(await importModel("torus"), { hw: "top.tiles", board: "icestick", ...early }));
    expect(message).toMatch(/logic cells, and the iCE40HX1K has 1,280\n {2}Tile \(64 instances\) has 8,192 bits[^]*multiplex = 1/);
  });
});

test.each([
  [{}, /needs a board[^]*icebreaker, hx8k-breakout, icestick/],
  [{ board: "icebraker" }, /no board icebraker[^]*nearest is icebreaker/],
  [{ board: "icestick", clock: 0 }, /above 0/],
  [{ board: "icestick", baud: 1.5 }, /baud rate must be a whole number/],
  [{ board: "icestick", baud: 2_500_000 }, /12 MHz cannot make 2500000 baud/],
  [{ board: "icestick", clock: 2 }, /2 MHz cannot make 1000000 baud/],
])("%j is wrong usage", async (options, expected) => {
  const error = await failure(bitstream(pair, { hw: "top.summer", ...options, ...early }));
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(expected);
});

test("a bad board in PartLang is that line's error, unless a flag overrides it", async () => {
  const part = partFile('tohw 0 [ top.summer ];\nhwattrib 0 board = "icestik";');
  const error = await failure(bitstream(pair, { part, ...early }));
  expect(error).not.toBeInstanceOf(UsageError);
  expect(error.message).toMatch(/cut\.part:2:\d+: There is no board icestik/);
  expect(planBoard((await generate(pair, { part }))[0], { board: "icestick" }, true).board.name).toBe("icestick");
});

test.each([
  [{}, { hertz: 12e6, divisor: 1, pll: undefined }],
  [{ clock: 12 }, { hertz: 12e6, divisor: 1, pll: undefined }],
  [{ clock: 6 }, { hertz: 6e6, divisor: 2, pll: undefined }],
  [{ clock: 48 }, { hertz: 48e6, divisor: 2, pll: { multiplier: 64, shift: 3 } }],
  [{ clock: 9.7 }, { hertz: 9.125e6 }],
  [{ clock: 9.7, baud: 115_200 }, { hertz: 9.625e6 }],
])("the clock for %j is the nearest that can make the baud rate", async (options, expected) => {
  const [device] = await generate(pair, { hw: "top.summer" });
  expect(planBoard(device, { board: "icestick", ...options }, true).clock).toMatchObject(expected);
});

test("the RISC-V core's cut for a board runs the demo", async () => {
  const part = join(ROOT, "examples/riscv/board.part");
  const { seen } = await outcome(riscv, { cycles: 20_000 });
  expect(seen.text).not.toBe("");
  expect((await outcome(riscv, { part, cycles: 20_000 })).seen).toEqual(seen);
});
