// Interprets each block's IR after every pass, on the same made-up inputs, and names the first pass that changes what it does.
import { inspect } from "node:util";
import type { TransplantSite } from "../src/frontend/host/transplants.js";
import type { HostSite } from "../src/frontend/lowering.js";
import type { PassResult } from "../src/hdl-gen/optimise.js";
import { LINE_WORDS, WAYS } from "../src/hdl-gen/passes/host-cache.js";
import type { Cache, MemorySite } from "../src/hdl-gen/passes/host-cache.js";
import { Machine } from "../src/ir/interpreter.js";
import type { Host } from "../src/ir/interpreter.js";
import type { Interval } from "../src/ir/interval.js";
import type { Site } from "../src/ir/program.js";

const CYCLES = 16;
const LOOP_LIMIT = 3000;
const ENDED = Symbol("the run has ended");

export class PassChecker {
  /** The first that was found. */
  difference: { readonly pass: string; readonly detail: string } | undefined;
  private expected: readonly string[] = [];

  readonly check = (result: PassResult): void => {
    // Scheduling repeats a comb's guards in each of its slices, and changes no statement.
    if (result.pass === "schedule" || this.difference) return;
    const trace = traceOf(result);
    if (result.pass === "lower") this.expected = trace;
    const line = [...trace, ""].findIndex((text, i) => text !== (this.expected[i] ?? ""));
    if (line < 0) return;
    const detail = `${result.block.className}, line ${line + 1} of the trace\nlowered: ${this.expected[line]}\nnow:     ${trace[line]}`;
    this.difference = { pass: result.pass, detail };
  };
}

/** The outputs, and all that the host is told, until a fault or for some cycles. */
export function traceOf({ tasks }: Pick<PassResult, "tasks">): string[] {
  const machine = new Machine();
  const trace: string[] = [];
  try {
    for (let cycle = 0; cycle < CYCLES; cycle++) {
      const host: Host = {
        cycle: BigInt(cycle),
        loopLimit: LOOP_LIMIT,
        input: ({ name, range }) => madeUp(`${name} ${cycle}`, range),
        call: (site, operands) => serve(machine, site, operands, trace),
      };
      for (const task of tasks)
        for (const [{ name }, value] of machine.run(task, host)) trace.push(`${cycle}: ${name} = ${value}`);
    }
  } catch (thrown) {
    if (thrown !== ENDED) throw thrown;
  }
  return trace;
}

/** Often an end of the range, or small. */
function madeUp(key: string, { lo, hi }: Interval): bigint {
  let hash = 0n;
  for (const character of key)
    hash = BigInt.asUintN(128, (hash + BigInt(character.charCodeAt(0))) * 0x9e3779b97f4a7c15f39cc0605cedc835n);
  const value = [lo, hi, (hash >> 100n) & 7n][Number(hash >> 125n)] ?? lo + ((hash >> 32n) % (hi - lo + 1n));
  return value > hi ? hi : value;
}

function serve(machine: Machine, site: Site, operands: readonly bigint[], trace: string[]): void {
  if ("backing" in site) return serveMemory(machine, site as MemorySite, operands);
  trace.push(`${site.kind} at line ${site.position?.line}: ${describe(site as HostSite, operands)}`);
  if (site.kind === "fault") throw ENDED;
  for (const register of site.kind === "transplant" ? (site as TransplantSite).resultRegisters : [])
    machine.registers.set(register, madeUp(`result ${trace.length}`, register.limit));
  return undefined;
}

/** The operands themselves will not do: those for the forms that a value does not have may be anything. */
function describe({ decoder }: HostSite, operands: readonly bigint[]): string {
  try {
    const value = decoder.build((node) => operands[decoder.nodes.indexOf(node)]!);
    return value instanceof Error ? value.message : inspect(value, { depth: 3 }).replace(/\n\s+at .*/g, "");
  } catch (error) {
    return String(error);
  }
}

function serveMemory(machine: Machine, { backing }: MemorySite, [address, word]: readonly bigint[]): void {
  if (backing.kind === "cache") fill(machine, backing, Number(address));
  else if (word === undefined) machine.registers.set(backing.register, machine.load(backing.array, Number(address)));
  else machine.store(backing.array, Number(address), word);
}

function fill(machine: Machine, { array, sets, data, tags, dirty, way }: Cache, line: number): void {
  const [set, chosen] = [line % sets, Math.floor(line / sets) % WAYS];
  const frame = set * WAYS + chosen;
  const evicted = (Number(machine.load(tags[chosen]!, set)) - 1) * sets + set;
  for (let at = 0; at < LINE_WORDS; at++) {
    if (machine.load(dirty, frame)) machine.store(array, evicted * LINE_WORDS + at, machine.load(data, frame * LINE_WORDS + at));
    machine.store(data, frame * LINE_WORDS + at, machine.load(array, line * LINE_WORDS + at));
  }
  machine.store(dirty, frame, 0n);
  machine.store(tags[chosen]!, set, BigInt(Math.floor(line / sets) + 1));
  machine.registers.set(way, BigInt(chosen));
}
