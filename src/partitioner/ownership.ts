// Which side of the cut owns each piece of state, and what the run must do to keep it so. The architecture page has the argument.
import type { BlockState } from "../frontend/block-state.js";
import { analyseEscapes } from "../frontend/facts/escape-analysis.js";
import type { Escapes } from "../frontend/facts/escape-analysis.js";
import { useOfRegion } from "../frontend/facts/footprint.js";
import type { TransplantFootprint } from "../frontend/facts/footprint.js";
import { netsUsedBy } from "../frontend/facts/host-code.js";
import type { ModelState } from "../frontend/facts/model-state.js";
import type { Slot } from "../frontend/facts/slot.js";
import { GraftError } from "../reflect/diagnostics.js";
import type { Usage } from "../reflect/points-to/usage.js";
import type { Access } from "../reflect/reflector.js";
import { stop } from "../sim/effects.js";
import type { Net } from "../sim/net.js";
import type { Clash } from "./clashes.js";
import { findConstants } from "./constants.js";
import type { Constant } from "./constants.js";
import type { Cut } from "./cut.js";
import { findUnreadState, surveyOwnership } from "./survey.js";
import type { Survey } from "./survey.js";

const MOST_CLASHES = 20;

export interface Ownership extends Pick<Survey, "changes" | "arrayFields" | "guarded" | "visitors"> {
  readonly constants: readonly Constant[];
  /** The arrays of which the host's copy is stale, each with the first place in hardware that uses it. */
  readonly staleArrays: Survey["regions"];
  /** For the captured variables and `#private` fields that hardware changes, so that they can be written back. */
  readonly accesses: ReadonlyMap<Slot, Access>;
  readonly finalUsage: Usage;
  /** The signals that software processes and transplants may touch. */
  readonly softwareNets: ReadonlySet<Net>;
  readonly finalNets: ReadonlySet<Net>;
  /** The transplants that get copies of objects that hardware made. */
  readonly escapes: ReadonlyMap<TransplantFootprint, Escapes>;
  readonly transplantsUsePorts: boolean;
  readonly softwareMayStop: boolean;
}

/** Undefined if what it has learnt means that the blocks must be lowered again. */
export function settleOwnership(model: ModelState, blocks: readonly BlockState[], cut: Cut): Ownership | undefined {
  const finalUsage = model.host.finals.usage;
  const usagesIn = ({ visitors }: Survey): Usage[] => visitors.filter(({ kind }) => kind === "process").map(({ usage }) => usage);
  const first = surveyOwnership(model, blocks, cut.software);
  if (blocks.some(({ group }) => group.stale)) return undefined;
  const shared = [...first.regions.keys()].filter(
    (region) => region.onHost && usagesIn(first).some((usage) => useOfRegion(usage, region)),
  );
  for (const region of shared) region.sharedWithSoftware = true;
  // Hardware does not own an array that it shares.
  const survey = shared.length > 0 ? surveyOwnership(model, blocks, cut.software) : first;
  const { slots, changes, arrayFields, guarded, visitors } = survey;
  const running = usagesIn(survey);

  const unread = blocks.filter(({ group }) =>
    group.processes.every(({ name }) => cut.attributes.readback.get(name)?.value === false),
  );
  refuse([...survey.clashes, ...findUnreadState(model, survey, blocks, unread)]);
  const footprints = [...new Set(blocks.flatMap((block) => [...block.footprints]))];
  const inTransplants = footprints.flatMap(({ usage }) => netsUsedBy(usage));
  const notFields = slots.filter((slot) => changes(slot) && (slot.home.kind === "captured" || slot.home.kind === "private"));
  return {
    changes,
    arrayFields,
    guarded,
    visitors,
    finalUsage,
    constants: findConstants(model, blocks, survey),
    staleArrays: new Map([...survey.regions].filter(([region]) => changes(region) && !region.onHost)),
    accesses: new Map(notFields.map((slot) => [slot, model.accessTo(slot)])),
    softwareNets: new Set([...running.flatMap(netsUsedBy), ...inTransplants]),
    finalNets: new Set(netsUsedBy(finalUsage)),
    escapes: new Map(
      footprints.flatMap((footprint) => {
        const escapes = analyseEscapes(model, footprint);
        return escapes ? [[footprint, escapes]] : [];
      }),
    ),
    transplantsUsePorts: inTransplants.length > 0,
    softwareMayStop: running.some((usage) => usage.marks(stop, "called")),
  };
}

function refuse(clashes: readonly Clash[]): void {
  const firstForEach = clashes.filter(({ data }, i) => data !== clashes[i - 1]?.data);
  if (clashes.length > 0) throw new GraftError(firstForEach.slice(0, MOST_CLASHES).map(({ explain }) => explain()));
}
