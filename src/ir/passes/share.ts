import { createHash } from "node:crypto";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import { widthOf } from "../interval.js";
import { printTasks } from "../print.js";
import type { Parameter, PortLeaf, Site, Statement, Memory, Task, Register } from "../program.js";

export type Subject = Register | Memory | PortLeaf | Parameter | Site;

/** Hardware for some processes, before it is known what it has in common with any other. */
export interface Block {
  /** The class of its module. */
  readonly className: string;
  readonly source: SourcePosition | undefined;
  readonly tasks: readonly Task<Statement>[];
  /** All the port leaves of each signal that it reads. */
  readonly inputs: readonly (readonly PortLeaf[])[];
  /** The state that the host can see, whether or not the tasks use it. */
  readonly registers: readonly Register[];
  readonly memories: readonly Memory[];
  readonly readback: boolean;
  /** If it is multiplexed, how many instances take turns on it. Its memories may then start with any contents. */
  readonly sharers?: number | undefined;
}

/** Blocks with one structure. Subjects at the same position in their lists correspond. */
export interface Family<B extends Block> {
  readonly members: B[];
  readonly subjects: Subject[][];
}

/** Translates the subjects of a family's first member into those of the others. */
export class Counterparts {
  private readonly positions: Map<Subject, number>;

  constructor(private readonly subjects: Subject[][]) {
    this.positions = new Map(subjects[0]!.map((subject, position) => [subject, position]));
  }

  readonly one = <S extends Subject>(subject: S, member: number): S => this.subjects[member]![this.positions.get(subject)!] as S;
  readonly all = <S extends Subject>(subject: S): S[] => this.subjects.map((_, member) => this.one(subject, member));

  /** For those that a pass has made. */
  extend(subjectsOf: (member: number) => readonly Subject[]): void {
    this.subjects.forEach((list, member) => {
      for (const subject of subjectsOf(member))
        if (list.push(subject) && member === 0) this.positions.set(subject, list.length - 1);
    });
  }
}

/** Memories that differ in more initial bits than this get modules of their own, not a parameter. */
const LARGEST_MEMORY_PARAMETER = 4096;

/** Groups blocks that differ only in initial values and parameters. */
export function groupByStructure<B extends Block>(blocks: readonly B[]): Family<B>[] {
  const families = new Map<string, Family<B>>();
  for (const block of blocks) {
    const { key, subjects } = structureOf(block);
    if (!families.has(key)) families.set(key, { members: [], subjects: [] });
    families.get(key)!.members.push(block);
    families.get(key)!.subjects.push(subjects);
  }
  return [...families.values()];
}

function structureOf({ className, tasks, inputs, registers, memories, readback, sharers }: Block): {
  key: string;
  subjects: Subject[];
} {
  const numbers = new Map<object, number>();
  const signals = new Map<object, number>();
  const numberIn = (table: Map<object, number>, item: object): number => table.get(item) ?? table.set(item, table.size).size - 1;
  for (const subject of [...registers, ...memories, ...inputs.flat()]) numberIn(numbers, subject);
  const hash = createHash("sha1").update(`${className} ${readback} ${sharers}\n`);
  hash.update(printTasks(tasks, { subject: (subject) => `$${numberIn(numbers, subject)}`, remark: () => "" }));
  const subjects = [...numbers.keys()] as Subject[];
  for (const subject of subjects) {
    if ("signal" in subject) hash.update(`\npin ${subject.range.lo} ${subject.range.hi} ${numberIn(signals, subject.signal)}`);
    if ("kind" in subject) hash.update(`\n${subject.kind}`);
    if ("limit" in subject) hash.update(`\nstate ${subject.limit.lo} ${subject.limit.hi} ${subject.isHostWritable}`);
    if (!("depth" in subject)) continue;
    hash.update(` ${subject.depth} ${subject.placement} ${subject.sharedWith}`);
    if (!sharers && subject.depth * widthOf(subject.limit) > LARGEST_MEMORY_PARAMETER) hash.update(subject.initial.join());
  }
  return { key: hash.digest("hex"), subjects };
}
