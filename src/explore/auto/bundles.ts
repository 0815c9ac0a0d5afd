// Finds what compiles, and what can only move together.
import { netsUsedBy } from "../../frontend/facts/host-code.js";
import { ModelState } from "../../frontend/facts/model-state.js";
import type { Region } from "../../frontend/facts/region.js";
import type { Slot } from "../../frontend/facts/slot.js";
import { Worklist } from "../../frontend/lower-model.js";
import type { LoweredBlock } from "../../frontend/lower-model.js";
import { convertIfs } from "../../hdl-gen/passes/convert-ifs.js";
import { Dependences } from "../../hdl-gen/passes/dependences.js";
import type { Visitor } from "../../partitioner/clashes.js";
import { findConstants } from "../../partitioner/constants.js";
import { surveyOwnership } from "../../partitioner/survey.js";
import { addTo } from "../../reflect/collections.js";
import type { Note } from "../../reflect/diagnostics.js";
import { Reflector } from "../../reflect/reflector.js";
import { stop } from "../../sim/effects.js";
import type { Design } from "../../sim/elaborate.js";
import type { Net } from "../../sim/net.js";
import type { ProcessPart } from "../../sim/processes.js";

/** Processes that share changing state, and so stay on one side. */
export interface Bundle {
  readonly processes: readonly ProcessPart[];
  /** Why it cannot go to hardware. */
  obstacle: Note | undefined;
  /** The bundles that must be in hardware if this one is, since in software they would use its state. */
  readonly followers: Map<Bundle, string>;
  readonly reads: readonly Net[];
  /** Each with the signals that it depends on within the cycle. */
  readonly drives: ReadonlyMap<Net, readonly Net[]>;
  /** The signals that hardware must send to the host while it is in software. */
  readonly touches: Set<Net>;
  mayStop: boolean;
}

export function findBundles(design: Design): Bundle[] {
  return Reflector.use((reflector) => {
    const processes = design.processes.filter(({ kind }) => kind !== "final");
    for (const { body } of design.processes) reflector.prepare(body);
    const model = new ModelState(design, reflector, () => undefined);
    const blocks = new Worklist(
      model,
      processes.map((process) => [process]),
    ).settle();
    const bundles = new Map(blocks.map((block) => [block, bundleOf(block)]));
    const byProcess = new Map([...bundles.values()].flatMap((bundle) => bundle.processes.map(({ name }) => [name, bundle])));
    const users = new Map<Slot | Region, Bundle[]>();
    for (const [{ state }, bundle] of bundles) for (const data of [...state.slots, ...state.regions]) addTo(users, data, bundle);

    const sound = blocks.filter(({ refusals }) => refusals.length === 0).map(({ state }) => state);
    const survey = surveyOwnership(model, sound, design.processes);
    for (const { data, changers } of findConstants(model, sound, survey))
      for (const [{ kind, name }] of data ? changers : [])
        for (const user of kind === "process" ? users.get(data!)! : []) user.followers.set(byProcess.get(name)!, data!.name);
    for (const { data, visitor, explain } of survey.clashes) {
      const follower = visitor.kind === "process" ? byProcess.get(visitor.name) : undefined;
      for (const user of users.get(data)!) {
        if (follower) user.followers.set(follower, data.name);
        else user.obstacle ??= explain();
      }
    }
    const fields = fieldsByHolder([...users.keys()]);
    for (const visitor of survey.visitors.filter(({ kind }) => kind === "process")) {
      const bundle = byProcess.get(visitor.name)!;
      for (const net of netsUsedBy(visitor.usage)) bundle.touches.add(net);
      bundle.mayStop ||= visitor.usage.marks(stop, "called") !== undefined;
      // Lowering has shown exactly what the others use.
      for (const slot of bundle.obstacle ? fieldsUsed(visitor, fields) : [])
        for (const user of users.get(slot)!) user.followers.set(bundle, slot.name);
    }
    return spreadObstacles([...bundles.values()]);
  });
}

function bundleOf({ state, tasks, refusals }: LoweredBlock): Bundle {
  const refusal = refusals.find(({ weight }) => weight !== "echo") ?? refusals[0];
  const needs = new Map(
    tasks.flatMap((task) => {
      if (task.kind !== "comb" || refusal) return [];
      const dependences = new Dependences(convertIfs(task));
      return Array.from(dependences.ofOutputs(), ([net, mask]) => [net as Net, dependences.signalsIn(mask) as Net[]] as const);
    }),
  );
  return {
    processes: state.group.processes,
    obstacle: refusal?.diagnostic,
    followers: new Map(),
    reads: state.readNets,
    drives: new Map(Array.from(state.drives.keys(), (net) => [net, needs.get(net) ?? []])),
    touches: new Set(),
    mayStop: false,
  };
}

function fieldsByHolder(data: readonly (Slot | Region)[]): Map<object, [key: string, slot: Slot][]> {
  const fields = new Map<object, [string, Slot][]>();
  for (const slot of data) {
    if (!("home" in slot) || slot.home.kind !== "field") continue;
    const { holder, key } = slot.home;
    addTo(fields, holder, [key, slot]);
  }
  return fields;
}

/** Those that hardware would change, and those that it would build in although this process changes them. */
function fieldsUsed({ usage }: Visitor, fields: ReturnType<typeof fieldsByHolder>): Slot[] {
  return usage.objects.flatMap((holder) =>
    (fields.get(holder) ?? []).flatMap(([key, slot]) =>
      (slot.mutable ? usage.uses(holder, key) : usage.writes(holder, key)) ? slot : [],
    ),
  );
}

/** What needs a bundle that cannot move cannot move either. */
export function spreadObstacles(bundles: Bundle[]): Bundle[] {
  for (let hasSpread = true; hasSpread;) {
    hasSpread = false;
    for (const bundle of bundles.filter(({ obstacle }) => !obstacle)) {
      const [follower, shared] = [...bundle.followers].find(([{ obstacle }]) => obstacle) ?? [];
      if (!follower) continue;
      const { name, site } = follower.processes[0]!;
      bundle.obstacle = { message: `${name} cannot go to hardware, and uses ${shared}`, position: site.position };
      hasSpread = true;
    }
  }
  return bundles;
}
