// The state that only hardware has: its threads' registers, and the values in its connections with latency.
import type { BlockState } from "../../frontend/block-state.js";
import { decode } from "../../frontend/facts/shape.js";
import type { Shape } from "../../frontend/facts/shape.js";
import type { Slot } from "../../frontend/facts/slot.js";
import type { Scope } from "../../frontend/syntax/scope.js";
import { FINISHED, STARTING } from "../../frontend/threads/threads.js";
import type { ResumePoint, ThreadPlan } from "../../frontend/threads/threads.js";
import { yieldLayout } from "../../frontend/threads/yield-layout.js";
import type { Register } from "../../ir/program.js";
import type { Net } from "../../sim/net.js";
import type { Port } from "../../sim/ports.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { FrameState, ThreadState } from "../../sim/resumption.js";
import { valueFromLeaves } from "../../sim/types.js";
import type { Hardware, Waiting } from "../hardware.js";
import type { Mirror } from "../state/mirror.js";
import type { StateMap } from "../state/state-map.js";
import { cannotHold, refuseAll } from "./inventory.js";
import type { Inventory } from "./inventory.js";
import { refusal } from "./resumable.js";

function threadsIn({ compiled }: Hardware): [ProcessPart, ThreadPlan, BlockState][] {
  return compiled.blocks.flatMap(({ block: { processes, state } }) => {
    return processes
      .filter(({ kind }) => kind === "thread")
      .map((process): [ProcessPart, ThreadPlan, BlockState] => [process, state!.model.threads.get(process)!, state!]);
  });
}

function holdsClosure(shape: Shape): boolean {
  return shape.some((option) =>
    option.kind === "exact"
      ? option.value.kind !== "known"
      : option.kind === "record" && [...option.fields.values()].some(holdsClosure),
  );
}

/** Throws if some of the hardware's state could not be brought back to the host. */
export function requireReadable(hardware: Hardware, inventory: Inventory): void {
  refuseAll(
    hardware.compiled.blocks
      .filter(({ block }) => !block.readback)
      .flatMap(({ block: { state, processes, registered } }) => {
        const data = [...(state?.slots ?? []), ...(state?.regions ?? [])].filter(
          (item) => item.mutable && !("home" in item && item.home.kind === "local"),
        );
        const hidden = [...data, ...processes.filter(({ kind }) => kind === "thread"), ...registered.keys()];
        return hidden.map(({ name }) => ({
          ...cannotHold(name, "it is in hardware that is built with readback = 0"),
          hint: "Remove the attribute.",
        }));
      }),
  );
  refuseAll(
    hardware.compiled.blocks
      .flatMap(({ block }) => [...(block.state?.slots ?? [])])
      .flatMap(({ mutable, home, name }) => {
        return mutable && (home.kind === "captured" || home.kind === "private")
          ? cannotHold(name, "hardware changes it, and it is not an ordinary field")
          : [];
      }),
  );
  for (const [process, plan] of threadsIn(hardware)) {
    for (const { callee } of plan.activations)
      if (callee.scope || !inventory.names.has(callee.origin))
        throw refusal(process, "it runs a function that a process made", callee.code.positionOf(callee.node));
    for (const { chain, saved, position } of plan.points) {
      const kept = new Set(
        chain.flatMap(({ activation, node }) =>
          yieldLayout(activation.callee.node)
            .scopesAt(node)
            .flatMap(({ variables }) => variables.map(({ name }) => name)),
        ),
      );
      const unknown = saved.find(({ name }) => !kept.has(name));
      if (unknown) throw refusal(process, `software has no place for its variable ${unknown.name}`, position);
      const cell = saved.find((candidate) => holdsClosure(plan.slotFor(candidate).shape));
      if (cell) throw refusal(process, `it keeps the function ${cell.name}, which it made, across a yield`, position);
    }
  }
}

/** Threads that have not started are left out. */
export function* readThreads(hardware: Hardware, map: StateMap, mirror: Mirror): Waiting<Map<ProcessPart, ThreadState>> {
  const threads = threadsIn(hardware);
  const registers = [...new Set(threads.map(([, , state]) => state))].flatMap((state) =>
    [...state.registers].flatMap(([{ home }, own]) => (home.kind === "local" ? own : [])),
  );
  const integers = new Map((yield* map.read(registers)).map(([value], i): [Register, bigint] => [registers[i]!, value!]));
  const states = new Map<ProcessPart, ThreadState>();
  for (const [process, plan, state] of threads) {
    const read = (slot: Slot): unknown =>
      state.registers.has(slot)
        ? decode(
            slot.shape,
            state.registers.get(slot)!.map((register) => integers.get(register)!),
            mirror.identitiesOf(slot),
          )
        : slot.initial?.value;
    const number = read(plan.state);
    if (number === STARTING) continue;
    const frames =
      number === FINISHED
        ? []
        : framesAt(
            plan.points.find((point) => point.number === number)!,
            plan,
            read,
          );
    states.set(process, { frames, sleep: read(plan.sleep) as number, awaited: read(plan.awaited) as Port<unknown> | undefined });
  }
  return states;
}

function framesAt({ chain, scope: innermost }: ResumePoint, plan: ThreadPlan, read: (slot: Slot) => unknown): FrameState[] {
  return chain.map(({ activation, node }, level) => {
    const layout = yieldLayout(activation.callee.node);
    const kept = layout.scopesAt(node);
    const locals = new Map<string, unknown>();
    let scope: Scope | undefined = chain[level + 1]?.activation.caller!.scope ?? innermost;
    for (const { variables } of kept.toReversed()) {
      for (const { name, key, hasValue } of variables)
        if (hasValue) locals.set(key, read(plan.slotFor(scope!.variables.get(name)!)));
      scope = scope!.parent;
    }
    return { fn: activation.callee.origin, at: layout.yields.indexOf(node), locals };
  });
}

/** By the net at each connection's far end, oldest first. */
export function* readDelays({ compiled }: Hardware, map: StateMap): Waiting<Map<Net, unknown[]>> {
  const blocks = compiled.blocks.flatMap(({ block: { inFlight, registered } }) =>
    inFlight ? { ...inFlight, net: [...registered.keys()][0]! } : [],
  );
  const wanted = blocks.flatMap(({ head, leaves }) => [...(head ? [head] : []), ...leaves.flat()]);
  const values = new Map((yield* map.read(wanted)).map((integers, i) => [wanted[i]!, integers]));
  return new Map(
    blocks.map(({ net, head, leaves }) => {
      const turn = head ? Number(values.get(head)![0]) : 0;
      const columns = leaves.map((stages) =>
        stages.flatMap((stage) => {
          const integers = values.get(stage)!;
          return "depth" in stage ? [...integers.slice(turn), ...integers.slice(0, turn)] : integers;
        }),
      );
      return [
        net,
        (columns[0] ?? []).map((_, age) =>
          valueFromLeaves(
            net.source.type,
            columns.map((column) => column[age]!),
          ),
        ),
      ];
    }),
  );
}
