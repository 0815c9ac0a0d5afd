import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Module, array, bigsint, bool, bounded, clocked, comb, connect, cycle, input, output, signal, sint, struct, uint } from "graftsim";
import { buildDesign } from "../../src/flow/load/model.js";
import { openVcd } from "../../src/flow/run/vcd.js";
import { SoftwareSimulation } from "../../src/sim/simulation.js";
import { scratchFolder } from "../cli/support.js";
import { modelOf } from "./support.js";

async function record(fields, cycles, beforeClose = () => {}) {
  const folder = scratchFolder(), path = join(folder, "waves.vcd");
  const design = await buildDesign(modelOf(fields), {});
  const simulation = new SoftwareSimulation(design, () => {}, () => undefined);
  const vcd = openVcd(path, design);
  simulation.onSettled = () => vcd.sample(simulation.cycle);
  simulation.advance(cycles);
  beforeClose(folder);
  vcd.close(cycles);
  return path;
}

/** Sends the file through GTKWave's converters, and gives each variable's value in each cycle. */
function readBack(path, cycles) {
  execFileSync("vcd2fst", [path, `${path}.fst`]);
  const [header, body] = execFileSync("fst2vcd", [`${path}.fst`], { encoding: "utf8" }).split("$enddefinitions $end");
  const scopes = [], ids = {}, waves = {};
  for (const [keyword, , second, id, name] of header.split("\n").map((line) => line.split(" "))) {
    if (keyword === "$scope") scopes.push(second);
    if (keyword === "$upscope") scopes.pop();
    if (keyword === "$var") waves[(ids[[...scopes, name].join(".")] = id)] = Array(cycles);
  }
  let now = 0;
  for (const line of body.split("\n")) {
    if (line.startsWith("#")) now = Number(line.slice(1));
    const [, digits, id] = /^b(\S+) (\S+)$/.exec(line) ?? /^([01x])(\S+)$/.exec(line) ?? [];
    waves[id]?.fill(digits.includes("x") ? "x" : BigInt(`0b${digits}`), now);
  }
  return { ids, waves: Object.fromEntries(Object.entries(ids).map(([name, id]) => [name, waves[id]])) };
}

class Sink extends Module {
  value = input(sint(4));
  count = 0;
  odd = false;
  big = -1n;
  ratio = 1;
  label = "left out";
  table = new Uint8Array(2);
  small = 3;
  limits = bounded(this, { small: uint(2) });
  step = clocked(() => {
    this.count--;
    this.odd = !this.odd;
    this.ratio /= 2;
    this.small++;
  });
}

const everyKind = () => {
  const value = output(sint(4)), packet = signal(struct({ ok: bool, lanes: array(bigsint(70), 2) })), sinks = [new Sink()];
  connect(value, sinks[0].value);
  const drive = comb(() => [value.write(-cycle()), packet.write({ ok: cycle() === 1, lanes: [2n ** 65n, BigInt(-cycle())] })]);
  return { value, packet, sinks, drive };
};

test("GTKWave reads every signal and field under the user's names", async () => {
  const { ids, waves } = readBack(await record(everyKind, 3), 3);
  const minus = (bits, n) => 2n ** BigInt(bits) - BigInt(n);
  expect(waves).toEqual({
    "top.value": [0n, 15n, 14n],
    "top.packet.ok": [0n, 1n, 0n],
    "top.packet.lanes.0": Array(3).fill(2n ** 65n),
    "top.packet.lanes.1": [0n, minus(70, 1), minus(70, 2)],
    "top.sinks.0.value": [0n, 15n, 14n],
    "top.sinks.0.count": [0n, minus(64, 1), minus(64, 2)],
    "top.sinks.0.odd": [0n, 1n, 0n],
    "top.sinks.0.big": Array(3).fill(minus(128, 1)),
    "top.sinks.0.ratio": [1n, "x", "x"],
    "top.sinks.0.small": [3n, "x", "x"],
  });
  expect(ids["top.sinks.0.value"]).toBe(ids["top.value"]);
});

test("two runs give the same bytes", async () => {
  expect(readFileSync(await record(everyKind, 5), "utf8")).toBe(readFileSync(await record(everyKind, 5), "utf8"));
});

test("hostile names stay text, and stay distinct", async () => {
  const names = ["$end", "a b", "a%20b", "x\n#9\n$upscope $end", "a[3]", "a.b", "", "größe", "valid$", "\\"];
  const fields = () => Object.fromEntries(names.map((name, i) => [name, { [name]: output(uint(8), i) }]));
  const { waves } = readBack(await record(fields, 1), 1);
  expect(Object.values(waves).flat()).toEqual(names.map((_, i) => BigInt(i)));
  expect(Object.keys(waves)).toEqual(expect.arrayContaining(["top.%24end.%24end", "top.a%20b.a%20b", "top.größe.größe"]));
});

test("a run of no cycles gives a file with the signals declared", async () => {
  expect(readFileSync(await record(everyKind, 0), "utf8")).toMatch(/\$var wire 4 \w+ value [^]*\$enddefinitions \$end\n#0\n$/);
});

test("the waves stream to disk, but appear only at close", async () => {
  const path = await record(everyKind, 5000, (folder) => {
    expect(existsSync(join(folder, "waves.vcd"))).toBe(false);
    expect(statSync(join(folder, readdirSync(folder)[0])).size).toBeGreaterThan(500_000);
  });
  expect(readdirSync(join(path, ".."))).toEqual(["waves.vcd"]);
});

test("Graft's own waveforms are replaced, and another tool's are not", async () => {
  const path = await record(everyKind, 1);
  const design = await buildDesign(() => new Module(), {});
  openVcd(path, design).close(7);
  expect(readFileSync(path, "utf8")).toMatch(/#7\n$/);
  writeFileSync(path, "$version Icarus Verilog $end\n");
  expect(() => openVcd(path, design)).toThrow("Will not overwrite");
});
