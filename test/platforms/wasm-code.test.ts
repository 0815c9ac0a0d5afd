// What makes the generated code fast, checked by its structure.
import { expect, test } from "vitest";
import { CircuitBuilder } from "../../src/hdl-gen/netlist/circuit-builder.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { connectFramePorts } from "../../src/platforms/wasm/frame-ports.js";
import { protectReads } from "../../src/platforms/wasm/hazards.js";
import { rollLoops } from "../../src/platforms/wasm/loops.js";
import { Machine } from "../../src/platforms/wasm/machine.js";
import { MOST_STATEMENTS, splitIntoRoutines } from "../../src/platforms/wasm/routines.js";
import { schedule } from "../../src/platforms/wasm/schedule.js";
import { countStatements, forEachStatement } from "../../src/platforms/wasm/statements.js";
import { planWrites } from "../../src/platforms/wasm/write-plan.js";
import { interpretDevice } from "../support/netlist-interpreter.js";
import { asker, probeDevice } from "../support/probe-device.js";

function compileCycle({ top, widths }) {
  const machine = new Machine();
  connectFramePorts(machine, top, widths);
  const cycle = protectReads(machine.graph, schedule(machine.graph, planWrites(machine)));
  return { cycle, rolled: rollLoops(machine, cycle) };
}

function find(block, wanted) {
  const found = [];
  forEachStatement(block, (statement) => void (wanted(statement) && found.push(statement)));
  return found;
}

const isProduct = ({ operation }) => operation === "mul";
const isBranch = ({ kind }) => kind === "branch";
const isCellStore = ({ kind, storage }) => kind === "store" && storage.width === 29;

/** Cells that step under one enable, with a port that reads and writes any of them: [write, step, address, data]. */
function ringDevice(count) {
  const cell = new CircuitBuilder("cell", "model", "");
  const state = cell.register("state", 29, cell.parameter("id", 29));
  const mixed = cell.add(cell.mul(cell.input("left", 29), cell.constant(77, 29)), cell.circuit.parameters.get("id"));
  cell.update(state, cell.input("advance"), cell.mux(cell.bit(state, 0), mixed, cell.xor(mixed, state)));
  cell.update(state, cell.input("write"), cell.input("data", 29));
  cell.output("state", state);
  return probeDevice(64, (builder, input, valid) => {
    const [write, advance] = [63, 62].map((position) => builder.and(valid, builder.bit(input, position)));
    const address = builder.slice(input, 32, 12);
    const cells = Array.from({ length: count }, (_, i) => builder.instance(`cell${i}`, cell.circuit));
    cells.forEach((instance, i) => {
      instance.parameters.set("id", builder.constant(i + 2, 29));
      instance.inputs.set("left", builder.outputOf(cells.at(i - 1), "state")).set("advance", advance)
        .set("write", builder.and(write, builder.is(address, i))).set("data", builder.slice(input, 0, 29));
    });
    return builder.resize(builder.select(address, cells.map((instance) => builder.outputOf(instance, "state"))), 30);
  });
}

/** The statements that run under the innermost test that all the products share. */
function stepping(cycle) {
  return find(cycle, (statement) => isBranch(statement) && find([statement], isProduct).length === find(cycle, isProduct).length).at(-1).arms[1];
}

test("registers under one enable share one test, with cheap muxes free of branches", () => {
  const step = stepping(compileCycle(ringDevice(64)).cycle);
  expect(find(step, isCellStore)).toHaveLength(64);
  expect(find(step, isBranch)).toEqual([]);
});

test("a ring is updated in place, keeping only the value that closes it", () => {
  const step = stepping(compileCycle(ringDevice(64)).cycle);
  expect(find(step, ({ logged }) => logged)).toEqual([]);
  expect(find(step, ({ operation }) => operation === "move")).toHaveLength(1);
});

test("a state port adds nothing to the cycles that do not use it, however many cells it reaches", () => {
  const [few, many] = [64, 256].map((count) => compileCycle(ringDevice(count)).cycle);
  expect(many.length).toBe(few.length);
  expect(countStatements(stepping(many)) / 256).toBeLessThanOrEqual(countStatements(stepping(few)) / 64);
});

test("costly logic that one arm of a mux needs is computed in that arm", () => {
  const { cycle } = compileCycle(probeDevice(33, (builder, input) => {
    const base = builder.slice(input, 0, 32);
    let power = base;
    for (let i = 0; i < 8; i++) power = builder.mul(power, base);
    return builder.mux(builder.bit(input, 32), power, base);
  }));
  const { arms } = find(cycle, (statement) => isBranch(statement) && statement.arms[1].some(isProduct))[0];
  expect(arms.map((arm) => arm.filter(isProduct).length)).toEqual([0, 8]);
  expect(arms[0]).toHaveLength(1);
});

test("slices of concatenations and parameters vanish across an instance's ports", () => {
  const inner = new CircuitBuilder("inner", "model", "");
  inner.output("out", inner.mul(inner.slice(inner.input("wide", 1032), 1000, 32), inner.parameter("factor", 32)));
  const wrapped = probeDevice(32, (builder, input) => {
    const instance = builder.instance("inner", inner.circuit);
    instance.parameters.set("factor", builder.constant(1, 32));
    instance.inputs.set("wide", builder.concat([input, builder.not(builder.resize(input, 1000, true))]));
    return builder.outputOf(instance, "out");
  });
  expect(countStatements(compileCycle(wrapped).cycle)).toBe(countStatements(compileCycle(probeDevice(32, (_, input) => input)).cycle));
});

test("a large array becomes a loop, and behaves as before", () => {
  const design = ringDevice(300);
  const step = stepping(compileCycle(design).rolled);
  expect(find(step, ({ kind }) => kind === "loop")).toHaveLength(1);
  expect(countStatements(step)).toBeLessThan(100);

  const [actual, expected] = [openWasm, interpretDevice].map((open) => {
    const ask = asker(open(design.top, design.widths), design.widths);
    return Array.from({ length: 24 }, (_, i) => ask((BigInt(i % 4) << 62n) | (BigInt((i * 299) % 300) << 32n) | BigInt(1000 + i)));
  });
  expect(actual).toEqual(expected);
});

test("no routine is too large to optimise quickly", () => {
  const sizes = splitIntoRoutines(compileCycle(ringDevice(1000)).rolled).map(countStatements);
  expect(sizes.length).toBeGreaterThan(2);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(MOST_STATEMENTS);
});
