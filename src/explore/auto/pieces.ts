// What each bundle would cost in hardware: its area by Yosys, and its time from the schedule or a trial.
import type { CompiledBlock } from "../../hdl-gen/compile.js";
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import type { Hardware } from "../../host-runtime/hardware.js";
import type { Unit } from "../../interface/hierarchy.js";
import { flattenSteps } from "../../ir/program.js";
import { openBuildCache } from "../../platforms/build-cache.js";
import { estimateCircuits } from "../../platforms/yosys/area.js";
import { difference, eachResource, sumOf } from "../../platforms/yosys/families.js";
import type { Resources } from "../../platforms/yosys/families.js";
import { addTo } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { spreadObstacles } from "./bundles.js";
import type { Bundle } from "./bundles.js";
import type { Choice, Sharing } from "./cut-text.js";
import { orRefusal } from "./workbench.js";
import type { Workbench } from "./workbench.js";

/** For each target cycle, on average. */
export interface Pace {
  readonly fpgaCycles: number;
  /** Transplants and misses. */
  readonly waits: number;
}

/** What the search moves as one. */
export interface Piece extends Pace {
  readonly bundles: readonly Bundle[];
  readonly area: Resources;
  readonly mayPause: boolean;
  readonly sharing?: Sharing;
}

export interface Costs {
  readonly pieces: readonly Piece[];
  /** Of the controller, which any cut needs. */
  readonly base: Resources;
}

export function choiceOf(pieces: readonly Pick<Piece, "bundles" | "sharing">[]): Choice {
  return {
    processes: pieces.flatMap(({ bundles }) => bundles.flatMap(({ processes }) => processes)),
    multiplexed: pieces.flatMap(({ sharing }) => sharing ?? []),
  };
}

export function withFollowers(bundles: readonly Bundle[]): Bundle[] {
  const all = new Set(bundles);
  for (const { followers } of all) for (const follower of followers.keys()) all.add(follower);
  return [...all];
}

/** Bundles that turn out not to build or run get an obstacle. Undefined if that leaves none. */
export async function measurePieces(workbench: Workbench, bundles: Bundle[], cycles: number): Promise<Costs | undefined> {
  const hardware = await compileWhatCan(workbench, bundles);
  if (!hardware) return undefined;
  const { areaOf, base } = await areasIn(workbench, hardware);
  const byProcess = new Map(bundles.flatMap((bundle) => bundle.processes.map((process) => [process, bundle])));
  const drivers = new Map(bundles.flatMap((bundle) => Array.from(bundle.drives.keys(), (net) => [net, bundle])));
  const sources = new Map(workbench.design.delays.map(({ from, to }) => [to, from]));
  const units = new Map<Bundle, Unit[]>();
  const leaves = leavesOf(hardware.root);
  for (const unit of leaves) {
    const { processes, registered } = unit.leaf!.block.block;
    const bundle = byProcess.get(processes[0]!) ?? drivers.get(sources.get([...registered.keys()][0]!)!)!;
    addTo(units, bundle, unit);
  }
  const wiring = difference(areaOf(hardware.root.circuit), sumOf(leaves.map(({ circuit }) => areaOf(circuit))));
  const paces = new Map<CompiledBlock["family"], Pace | GraftError>();
  const pieces: Piece[] = [];
  for (const [bundle, own] of units) {
    const { family } = own.map(({ leaf }) => leaf!.block).find(({ block }) => block.processes.length > 0)!;
    const kinds = family.optimised.tasks
      .flatMap(({ task }) => flattenSteps(task.steps))
      .flatMap((step) => [step.kind, "site" in step && step.site.kind]);
    const mayPause = kinds.includes("transplant") || kinds.includes("miss");
    const varies = mayPause || kinds.includes("loop") || kinds.includes("divide");
    const scheduled = { fpgaCycles: family.optimised.tasks.reduce((sum, { stages }) => sum + stages - 1, 1), waits: 0 };
    if (!paces.has(family))
      paces.set(
        family,
        varies ? await measurePace(workbench, choiceOf([{ bundles: withFollowers([bundle]) }]), cycles) : scheduled,
      );
    const pace = paces.get(family)!;
    const area = sumOf([
      ...own.map(({ circuit }) => areaOf(circuit)),
      eachResource((key) => (wiring[key] * own.length) / leaves.length),
    ]);
    if (pace instanceof GraftError) bundle.obstacle = pace.diagnostics[0];
    else pieces.push({ bundles: [bundle], area, mayPause, ...pace });
  }
  spreadObstacles(bundles);
  const movable = pieces.filter(({ bundles: [bundle] }) => !bundle!.obstacle);
  return movable.length > 0 ? { pieces: movable, base } : undefined;
}

export async function measurePace(workbench: Workbench, choice: Choice, cycles: number): Promise<Pace | GraftError> {
  const result = await orRefusal(workbench.run(choice, cycles));
  if (result instanceof GraftError) return result;
  const { fpgaCycles, transplants, misses } = result.devices[0]!;
  const ran = Math.max(1, result.cycles);
  return { fpgaCycles: fpgaCycles / ran, waits: (transplants + misses) / ran };
}

/** `areaOf` counts a circuit with all that is inside it. */
export async function areasIn(
  { part, options }: Workbench,
  { top, root }: Hardware,
): Promise<{ areaOf: (circuit: Circuit) => Resources; base: Resources }> {
  const own = await estimateCircuits(top, { family: part.family, part, cache: openBuildCache(), onProgress: options.report });
  const known = new Map<Circuit, Resources>();
  const areaOf = (circuit: Circuit): Resources => {
    if (!known.has(circuit))
      known.set(circuit, sumOf([own.get(circuit)!, ...circuit.instances.map((inner) => areaOf(inner.circuit))]));
    return known.get(circuit)!;
  };
  return { areaOf, base: difference(areaOf(top), areaOf(root.circuit)) };
}

function leavesOf(unit: Unit): Unit[] {
  return unit.leaf ? [unit] : unit.children.flatMap(leavesOf);
}

/** Compiles every bundle as a unit of its own. A refusal that lowering did not show is traced to its bundle by halving. */
async function compileWhatCan(workbench: Workbench, bundles: Bundle[]): Promise<Hardware | undefined> {
  const attempt = (some: readonly Bundle[]): Promise<Hardware | GraftError> =>
    orRefusal(workbench.compile(choiceOf([{ bundles: withFollowers(some) }]), "attrib compose = 0 ALL;"));
  for (;;) {
    const movable = spreadObstacles(bundles).filter(({ obstacle }) => !obstacle);
    if (movable.length === 0) return undefined;
    let failure = await attempt(movable);
    if (!(failure instanceof GraftError)) return failure;
    let [good, bad] = [0, movable.length];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      const outcome = await attempt(movable.slice(0, middle));
      if (outcome instanceof GraftError) [bad, failure] = [middle, outcome];
      else good = middle;
    }
    const codeOf = ({ processes }: Bundle): string => processes.map(({ code }) => code).join();
    const culprit = codeOf(movable[good]!);
    for (const bundle of movable.slice(good)) if (codeOf(bundle) === culprit) bundle.obstacle = failure.diagnostics[0];
  }
}
