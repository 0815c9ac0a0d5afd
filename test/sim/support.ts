import { Module } from "graftsim";
import { buildDesign } from "../../src/flow/load/model.js";
import { SoftwareSimulation } from "../../src/sim/simulation.js";

/** A model whose top module has the fields that `fields` returns. */
export const modelOf = (fields) => () => {
  const top = new Module();
  return Object.assign(top, fields(top));
};

/** An oracle from a table of names: output → the nets that it depends on. `outputsOf` may list a process's outputs. */
export const oracleFrom = (table, outputsOf = {}) => (design) => {
  const shortName = ({ name }) => name.slice("top.".length);
  const nets = new Map(design.ports.map((port) => [shortName(port), port.net]));
  return (process) => {
    const outputs = outputsOf[shortName(process)] ?? process.drives.map(shortName);
    return new Map(outputs.filter((name) => table[name]).map((name) => [nets.get(name), table[name].map((need) => nets.get(need))]));
  };
};

/** Runs in software. It gives a failure as `error`, beside the lines printed before it. */
export async function simulate(fields, { cycles = 1, oracle = () => () => undefined } = {}) {
  let text = "";
  const output = (more) => (text += more);
  let design, simulation, error;
  try {
    design = await buildDesign(modelOf(fields), { output });
    simulation = new SoftwareSimulation(design, output, oracle(design));
    simulation.advance(cycles);
    simulation.finish();
  } catch (thrown) {
    error = thrown;
  }
  return { lines: text.split("\n").slice(0, -1), error, design, top: design?.top, cycles: simulation?.cycle, exitCode: simulation?.exitCode };
}

export async function linesOf(fields, options) {
  const { lines, error } = await simulate(fields, options);
  if (error) throw error;
  return lines;
}

/** What a model's failure says, without the code frame, which would quote the test. */
export async function failureOf(fields, options) {
  const { error } = await simulate(fields, options);
  if (!error?.diagnostics) throw error ?? new Error("The model did not fail");
  return error.diagnostics.flatMap(({ message, notes = [] }) => [message, ...notes.map((note) => note.message)]).join("\n");
}
