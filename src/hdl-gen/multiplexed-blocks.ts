// Lines up the blocks of multiplexed instances, or says why they cannot share logic.
import type { InstanceGroup, Instances } from "../frontend/facts/instances.js";
import type { LoweredBlock } from "../frontend/lower-model.js";
import { flattenSteps, nodesUnder, rootsOf } from "../ir/program.js";
import type { Node } from "../ir/program.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Diagnostic, Note } from "../reflect/diagnostics.js";
import type { Place } from "../sim/hierarchy.js";
import type { CompiledBlock, ModelBlock } from "./compile.js";

/** One physical copy, and the instances that take turns on it. */
export interface Copy {
  readonly instances: readonly Place[];
  /** For each instance, its blocks. Those at one position are of one family. */
  readonly blocks: readonly (readonly CompiledBlock[])[];
}

/** The instances of some groups compiled to different logic. */
export class Unlike extends GraftError {
  constructor(
    diagnostics: readonly Diagnostic[],
    readonly groups: readonly InstanceGroup[],
  ) {
    super(diagnostics);
  }
}

const SPLIT_HINT = "Give each configuration an attrib multiplex of its own, or leave the odd one out.";

/** An instance's state is a word of a RAM, which nothing else can reach. */
export function requireOwnState(lowered: readonly LoweredBlock[], instances: Instances): void {
  for (const { state } of lowered) {
    const { processes } = state.group;
    const inside = processes.find((process) => instances.of(process));
    const outside = inside && processes.find((process) => instances.of(process) !== instances.of(inside));
    if (!outside) continue;
    const { group, instance } = instances.of(inside)!;
    const mutable = [...state.slots, ...state.regions].filter((data) => data.mutable);
    const shared = mutable.find(({ users }) => users.size > 1) ?? mutable[0];
    throw new GraftError({
      message: `${instance.name} cannot be multiplexed, because it shares ${shared?.name ?? "state"} with ${outside.name}`,
      position: shared?.writtenAt ?? group.position,
      notes: [{ message: "multiplexed here", position: group.position }],
      hint: "Give each instance its own, and pass values through ports.",
    });
  }
}

export function lineUp(blocks: readonly CompiledBlock[], instances: Instances): Copy[] {
  const within = new Map<Place, Map<string, CompiledBlock>>();
  for (const compiled of blocks) {
    const { processes, registered } = compiled.block;
    const part = processes[0] ?? [...registered.keys()][0]!.source;
    const instance = instances.of(part)?.instance;
    if (instance)
      within.set(instance, (within.get(instance) ?? new Map<string, CompiledBlock>()).set(instances.pathOf(part), compiled));
  }
  const problems = new Map<InstanceGroup, Diagnostic>();
  const matched = instances.groups.map((group) =>
    matchBlocks(group, within, (problem) => problems.has(group) || problems.set(group, problem)),
  );
  if (problems.size > 0) throw new Unlike([...problems.values()], [...problems.keys()]);
  return instances.groups.flatMap((group, number) => {
    const lists = matched[number]!;
    requireSeparateSlots(group, lists);
    return Array.from({ length: group.copies }, (_, copy) => {
      const [start, end] = [copy, copy + 1].map((edge) => Math.ceil((edge * lists.length) / group.copies));
      return { instances: group.instances.slice(start, end), blocks: lists.slice(start, end) };
    });
  });
}

/** A connection with latency that only some instances have stays outside, as hardware of its own. */
function matchBlocks(
  group: InstanceGroup,
  within: ReadonlyMap<Place, ReadonlyMap<string, CompiledBlock>>,
  complain: (problem: Diagnostic) => void,
): CompiledBlock[][] {
  const all = group.instances.map((instance) => within.get(instance)!);
  const paths = [...new Set(all.flatMap((own) => [...own.keys()]))].filter((path) => {
    const holder = all.findIndex((own) => own.has(path));
    const model = all[holder]!.get(path)!;
    const odd = all.findIndex((own) => own.get(path)?.family !== model.family);
    if (odd < 0 || model.block.processes.length === 0) return odd < 0;
    const [first, second] = [group.instances[holder]!, group.instances[odd]!];
    const { message, position } = describeDifference(model.block, all[odd]!.get(path)?.block, second);
    complain({
      message: `${first.name} and ${second.name} cannot share logic: ${message}`,
      position: position ?? model.block.source,
      notes: [{ message: "multiplexed here", position: group.position }],
      hint: SPLIT_HINT,
    });
    return false;
  });
  return all.map((own) => paths.map((path) => own.get(path)!));
}

function describeDifference(first: ModelBlock, second: ModelBlock | undefined, instance: Place): Note {
  if (!second || second.processes.length !== first.processes.length)
    return {
      message: `${instance.name} does not have the same processes in hardware as ${first.processes.map(({ name }) => name).join(", ")}`,
    };
  if (first.readback !== second.readback) return { message: "only one has readback" };
  const [ours, theirs] = [first, second].map(inventoryOf) as [Map<string, string>, Map<string, string>];
  for (const [name, kind] of ours)
    if (theirs.has(name) && theirs.get(name) !== kind)
      return { message: `${name} is ${kind} in one, and ${theirs.get(name)} in the other` };
  const onlyInOne = [...ours.keys(), ...theirs.keys()].find((name) => ours.has(name) !== theirs.has(name));
  const [nodes, others] = [first, second].map(({ tasks }) =>
    nodesUnder(tasks.flatMap(rootsOf)).filter(({ op }) => op !== "constant"),
  ) as [Node[], Node[]];
  const shown = ({ op, operands }: Node): string =>
    [op, ...operands.map((node) => (node.op === "constant" ? node.range.lo : ""))].join();
  const position = nodes.find((node, i) => !others[i] || shown(node) !== shown(others[i]))?.position;
  return {
    message: onlyInOne ? `only one has ${onlyInOne} in hardware` : "a constant that shapes their logic differs",
    position,
  };
}

function inventoryOf({ registers, memories, inputs, tasks }: ModelBlock): Map<string, string> {
  const portLeaves = [...inputs.flat(), ...tasks.flatMap(({ outputs }) => [...outputs.keys()])];
  return new Map([
    ...registers.map(({ name, limit }): [string, string] => [name, `a value from ${limit.lo} to ${limit.hi}`]),
    ...portLeaves.map(({ name, range }): [string, string] => [name, `a signal from ${range.lo} to ${range.hi}`]),
    ...memories.map(({ name, depth, placement = "", limit }): [string, string] => [
      name,
      `a ${placement && `${placement} `}RAM of ${depth} words up to ${limit.hi}`,
    ]),
  ]);
}

/** Instances run one after another, and one that faults or waits for the host holds up those behind it. */
function requireSeparateSlots({ instances, position }: InstanceGroup, lists: readonly (readonly CompiledBlock[])[]): void {
  const steps = lists[0]!
    .flatMap(({ family }) => family.optimised.tasks)
    .flatMap(({ task }) => (task.kind === "clocked" ? flattenSteps(task.steps) : []));
  if (!steps.some((step) => "site" in step && (step.site.kind === "fault" || step.site.kind === "transplant"))) return;
  const clocked = lists.map((blocks) => blocks.flatMap(({ block }) => block.processes).filter(({ kind }) => kind !== "comb"));
  for (let i = 1; i < clocked.length; i++) {
    const late = clocked[i - 1]!.find(({ order }) => clocked[i]!.some((next) => next.order < order));
    if (!late) continue;
    const problem: Diagnostic = {
      message: `${instances[i - 1]!.name} and ${instances[i]!.name} allow no order: ${late.name} was created after a process of the second`,
      position: late.site.position,
      notes: [{ message: "multiplexed here", position }],
      hint: "Create all of one instance's processes before those of the next.",
    };
    throw new GraftError(problem);
  }
}
