// Plants a bug in each stage of Graft, and checks what the user is told.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Fault, GraftError, Module, clocked, cycle, log, rtl, transplant, uint } from "graftsim";
import { afterEach, expect, test, vi } from "vitest";
import { judge } from "../../../fuzz/judge.js";
import { Graph } from "../../../src/ir/graph.js";
import { CircuitBuilder } from "../../../src/hdl-gen/netlist/circuit-builder.js";
import { Dependences } from "../../../src/hdl-gen/passes/dependences.js";
import { ModuleScope } from "../../../src/hdl-gen/verilog/names.js";
import { Link } from "../../../src/host-runtime/link/link.js";
import { StateMap } from "../../../src/host-runtime/state/state-map.js";
import { StoreLog } from "../../../src/platforms/wasm/store-log.js";
import { outcome } from "./support.js";

class Top extends Module {
  total = 0;
  ask = transplant(uint(8), () => 5);
  step = clocked(() => { // the process
    this.total = (this.total * 3) & 255; // the statement
    log(this.total + cycle(),
      this.ask()); // the call
  });
}

const FILE = fileURLToPath(import.meta.url);
const lineOf = (mark) => readFileSync(FILE, "utf8").split("\n").findIndex((line) => line.endsWith(`// ${mark}`)) + 1;
const CUT = { hw: "top", platform: "wasm", cycles: 4 };

afterEach(() => vi.restoreAllMocks());

/** Makes a class's methods throw a TypeError from within Graft's own source. */
function plant({ prototype }, ...methods) {
  const all = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(([key, { value }]) => value && key !== "constructor");
  for (const method of methods.length > 0 ? methods : all.map(([key]) => key))
    vi.spyOn(prototype, method).mockImplementation(() => Graph.prototype.apply.call(undefined, "add", undefined));
}

function expectBlame(error, mark) {
  expect(error).toBeInstanceOf(GraftError);
  expect(error).not.toBeInstanceOf(Fault);
  expect(error.message).toContain("The fault is Graft's");
  expect(error.diagnostics[0].position).toMatchObject({ file: FILE, line: lineOf(mark) });
  expect(error.cause).toBeInstanceOf(TypeError);
}

test.each([
  ["lowering", () => plant(Graph, "mul"), "the statement"],
  ["the passes", () => plant(Dependences), "the process"],
  ["the netlist", () => plant(CircuitBuilder), "the process"],
  ["the WebAssembly back end", () => plant(StoreLog), "the process"],
  ["the link", () => plant(Link, "exchange"), "the process"],
  ["a transplant's way back", () => plant(StateMap, "write"), "the call"],
])("a bug in %s shows the user's line, and the fuzzer counts it as a failure", async (_, spoil, mark) => {
  spoil();
  const { text, error } = await outcome(() => new Top(), CUT);
  expectBlame(error, mark);
  const node = { output: "5 5\n", ending: { cycles: 4, exitCode: 0, endedBy: "limit" } };
  for (const started of [false, true]) expect(judge(node, { output: text, ending: { thrown: error } }, started).outcome).toBe("differed");
});

test("so does a bug in the Verilog printer", async () => {
  plant(ModuleScope);
  expectBlame(await rtl(() => new Top(), { hw: "top" }).catch((error) => error), "the process");
});

test.each([
  ["a transplant", (top) => void (top.ask = transplant(uint(8), BigInt))],
  ["a built-in that the host works out", (top) => void (top.ask = () => String.fromCodePoint(-1 - cycle()))],
])("what %s throws is still the model's fault", async (_, change) => {
  const model = () => {
    const top = new Top();
    return (change(top), top);
  };
  const [software, hybrid] = [await outcome(model, { cycles: 4 }), await outcome(model, CUT)];
  expect(hybrid.error).toBeInstanceOf(Fault);
  const kindOf = ({ error }) => /^\w+Error/.exec(error.diagnostics[0].message)[0];
  expect(kindOf(hybrid)).toBe(kindOf(software));
});
