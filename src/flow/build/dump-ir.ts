// --dump-ir: a file for each distinct block after each pass.
import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { PASSES } from "../../hdl-gen/optimise.js";
import type { PassResult } from "../../hdl-gen/optimise.js";
import { legalName } from "../../hdl-gen/verilog/names.js";
import type { Block } from "../../ir/passes/share.js";
import { FOR_READERS, printTasks, quotedIfOdd } from "../../ir/print.js";
import type { Node, Statement, Step, Memory, Register } from "../../ir/program.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { counted } from "../../reflect/format.js";
import { isResultFile, writeResultFiles } from "../output-files.js";

const FIRST_WORDS = "; Graft IR of ";
const LONGEST_NAME = 100;

const isDump = (text: string): boolean => text.startsWith(FIRST_WORDS);

export class IrDump {
  private readonly files = new Map<string, string>();
  private readonly names = new Map<Block, string>();
  private readonly uses = new Map<string, number>();

  constructor(private readonly folder: string) {
    if (folder === "") throw new GraftError("Cannot write to a folder with an empty name");
  }

  readonly add = (result: PassResult): void => {
    this.files.set(`${this.nameOf(result.block)}.${PASSES.indexOf(result.pass)}-${result.pass}.ir`, listingOf(result));
  };

  /** Some file systems ignore case. */
  private nameOf(block: Block): string {
    if (!this.names.has(block)) {
      const name = legalName(block.className).slice(0, LONGEST_NAME);
      const count = (this.uses.get(name.toLowerCase()) ?? 0) + 1;
      this.uses.set(name.toLowerCase(), count);
      this.names.set(block, count > 1 ? `${name}-${count}` : name);
    }
    return this.names.get(block)!;
  }

  /** An earlier dump's files go, so that all in the folder belong together. */
  write(): void {
    const { folder, files } = this;
    if (files.size === 0) return;
    const present = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
    const earlier = present.filter((name) => /^[\w$-]+\.\d-[a-z-]+\.ir$/.test(name) && !files.has(name));
    writeResultFiles(
      Array.from(files, ([name, contents]) => ({ path: join(folder, name), contents })),
      isDump,
      earlier.map((name) => join(folder, name)).filter((path) => isResultFile(path, isDump)),
    );
  }
}

function listingOf({ pass, block, instances, tasks, schedules = [] }: PassResult): string {
  const stageOf = (item: Node | Statement): number | undefined =>
    schedules
      .map(({ timings, stageOf }) => ("op" in item ? timings.get(item)?.stage : stageOf.get(item as Step)))
      .find(Number.isInteger);
  const remark = (item: Node | Statement): string => {
    const { position } = item;
    const line = position && !("op" in item) && `${quotedIfOdd(basename(position.file))}:${position.line}`;
    return [stageOf(item) !== undefined && `stage ${stageOf(item)}`, FOR_READERS.remark(item), line].filter(Boolean).join(", ");
  };
  const holding = ({ limit, isHostWritable }: Register | Memory): string =>
    `${limit.lo}..${limit.hi}${isHostWritable ? ", which the host may write" : ""}`;
  return [
    `${FIRST_WORDS}${quotedIfOdd(block.className)}, for ${counted(instances, "instance")}, after ${pass}`,
    ...block.registers.map((register) => `register ${quotedIfOdd(register.name)} = ${register.initial}, ${holding(register)}`),
    ...block.memories.map((memory) => `memory ${quotedIfOdd(memory.name)} of ${memory.depth}, ${holding(memory)}`),
    "",
    printTasks(tasks, { ...FOR_READERS, remark }),
    "",
  ].join("\n");
}
