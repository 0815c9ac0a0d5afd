// Runs the IR as it stands after any pass. It is the definition of what the IR means, and is written to be plain rather than fast.
import { point } from "./interval.js";
import type { Loop, Node, Operation, Parameter, PortLeaf, Site, Statement, Memory, Task, Register } from "./program.js";
import { selectable, transfer } from "./transfer.js";

/** All that a task cannot work out for itself. */
export interface Host {
  readonly cycle: bigint;
  input(portLeaf: PortLeaf): bigint;
  /** For an event or a transplant. It may change the machine's state, and throws to end the run. */
  call(site: Site, operands: readonly bigint[]): void;
  /** A loop that repeats more often than this calls its site. */
  readonly loopLimit: number;
}

/** The state of one block. */
export class Machine {
  readonly registers = new Map<Register, bigint>();
  private readonly memories = new Map<Memory, Map<number, bigint>>();

  read(register: Register): bigint {
    return this.registers.get(register) ?? register.initial;
  }

  load(memory: Memory, address: number): bigint {
    return this.memories.get(memory)?.get(address) ?? memory.initial[address] ?? 0n;
  }

  store(memory: Memory, address: number, word: bigint): void {
    this.memories.set(memory, (this.memories.get(memory) ?? new Map<number, bigint>()).set(address, word));
  }

  /** Runs the task for one target cycle, and gives its outputs. */
  run(task: Task<Statement>, host: Host): Map<PortLeaf, bigint> {
    const execution = new Execution(this, host);
    execution.run(task.steps);
    const outputs = new Map(Array.from(task.outputs, ([portLeaf, node]) => [portLeaf, execution.valueOf(node)]));
    for (const [register, node] of task.updates) this.registers.set(register, execution.valueOf(node));
    return outputs;
  }
}

class Execution {
  /** A transplant changes the machine's registers in the middle of a cycle. */
  private readonly atStart: ReadonlyMap<Register, bigint>;
  private readonly results = new Map<Node, bigint>();
  private readonly values = new Map<Node, bigint>();

  constructor(
    private readonly machine: Machine,
    private readonly host: Host,
  ) {
    this.atStart = new Map(machine.registers);
  }

  run(statements: readonly Statement[]): void {
    for (const statement of statements) {
      if (this.valueOf(statement.when) !== 0n) this.perform(statement);
      else if (statement.kind === "if") this.run(statement.otherwise);
    }
  }

  private perform(statement: Statement): void {
    const { machine, host } = this;
    const operands = statement.operands.map((node) => this.valueOf(node));
    const [first, second] = operands as [bigint, bigint];
    switch (statement.kind) {
      case "if":
        return this.run(statement.body);
      case "loop":
        return this.repeat(statement, operands);
      case "load":
        return this.give(statement.results, [machine.load(statement.memory, Number(first))]);
      case "store":
        return machine.store(statement.memory, Number(first), second);
      case "divide":
        return this.give(statement.results, [first / second, first % second]);
      case "event":
        return host.call(statement.site, operands);
      case "transplant": {
        const spills = operands.splice(operands.length - statement.spilled.length);
        statement.spilled.forEach((register, i) => machine.registers.set(register, spills[i]!));
        host.call(statement.site, operands);
        const reloaded = statement.reloaded.map((register) => machine.read(register));
        return this.give(statement.results, reloaded);
      }
    }
  }

  private repeat(loop: Loop<Statement>, first: readonly bigint[]): void {
    let carried = first;
    for (let iterations = 0, again = true; again; iterations++) {
      if (iterations > this.host.loopLimit) this.host.call(loop.site, []);
      this.give(loop.carried, carried);
      this.values.clear();
      this.run(loop.body);
      carried = loop.next.map((node) => this.valueOf(node));
      again = this.valueOf(loop.again) !== 0n;
    }
    this.give(loop.results, carried);
  }

  private give(nodes: readonly Node[], values: readonly bigint[]): void {
    nodes.forEach((node, i) => this.results.set(node, values[i]!));
  }

  /** Without recursion, since a chain of nodes may be as long as the program. */
  valueOf(root: Node): bigint {
    const { values } = this;
    for (const pending = [root]; pending.length > 0;) {
      const node = pending.at(-1)!;
      const missing = values.has(node) ? undefined : this.needsOf(node).find((operand) => !values.has(operand));
      if (missing) pending.push(missing);
      else if (!values.has(pending.pop()!)) values.set(node, this.compute(node));
    }
    return values.get(root)!;
  }

  /** A choice needs its selector, and then only the chosen arm. */
  private needsOf({ op, operands }: Node): readonly Node[] {
    if (op !== "mux" && op !== "select") return operands;
    const selector = this.values.get(operands[0]!);
    if (selector === undefined) return operands.slice(0, 1);
    return op === "mux" ? [operands[selector === 0n ? 2 : 1]!] : selectable(point(selector), operands.slice(1));
  }

  private compute(node: Node): bigint {
    const operands = this.needsOf(node).map((operand) => this.values.get(operand)!);
    switch (node.op) {
      case "constant":
        return node.range.lo;
      case "parameter":
        return (node.subject as Parameter).value;
      case "state":
        return this.atStart.get(node.subject as Register) ?? (node.subject as Register).initial;
      case "input":
        return this.host.input(node.subject as PortLeaf);
      case "cycle":
        return this.host.cycle;
      case "result":
        return this.results.get(node) ?? node.range.lo;
      case "mux":
      case "select":
        return operands[0]!;
      default:
        return transfer(node.op as Operation, operands.map(point), node.bounds).lo;
    }
  }
}
