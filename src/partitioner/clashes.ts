// State that hardware changes, that the host's code may use, and that nothing can guard while the model runs.
import { useOfRegion } from "../frontend/facts/footprint.js";
import type { Region } from "../frontend/facts/region.js";
import type { Slot } from "../frontend/facts/slot.js";
import { addTo } from "../reflect/collections.js";
import type { Diagnostic, SourcePosition } from "../reflect/diagnostics.js";
import type { Site } from "../reflect/points-to/objects.js";
import { positionOf } from "../reflect/points-to/usage.js";
import type { Usage, VariableUse } from "../reflect/points-to/usage.js";
import type { Reflector } from "../reflect/reflector.js";

/** Code that runs on the host. */
export interface Visitor {
  readonly name: string;
  readonly position: SourcePosition | undefined;
  readonly kind: "process" | "transplant" | "final";
  readonly usage: Usage;
}

export interface Clash {
  readonly data: Slot | Region;
  readonly visitor: Visitor;
  explain(): Diagnostic;
}

/** Data of which these visitors would find only a stale copy. */
export interface Sides {
  readonly slots: readonly Slot[];
  readonly regions: ReadonlyMap<Region, SourcePosition | undefined>;
  /** The fields that get an accessor if they can: those among `slots`, and those that hold one of `regions`. */
  readonly guarded: ReadonlySet<Slot>;
  readonly visitors: readonly Visitor[];
}

const SHARING_HINT =
  'Pass the values through ports, put both processes on one side, use a transplant, or keep the array on the host: attrib memory = "host".';
const READBACK_HINT = "Remove the attribute, or do not read it.";

/** Those over one piece of state are next to each other. */
export function findClashes(reflector: Reflector, sides: Sides): Clash[] {
  return [...variableClashes(reflector, sides), ...fieldClashes(sides), ...arrayClashes(sides)];
}

/** Whether the field can be given an accessor, and be made plain again. */
export function isTrappable(holder: object, key: string): boolean {
  return Object.getOwnPropertyDescriptor(holder, key)?.configurable ?? Object.isExtensible(holder);
}

function clash(
  data: Slot | Region,
  visitor: Visitor,
  site: Site,
  explanation: Omit<Diagnostic, "position">,
  usedAt: SourcePosition | undefined,
): Clash {
  const hidden = {
    message: `${data.name} is in hardware that is built with readback = 0, so final cannot see it`,
    hint: READBACK_HINT,
  };
  const { blindAt } = visitor.usage;
  const explain = (): Diagnostic => ({
    ...(visitor.kind === "final" ? hidden : explanation),
    position: positionOf(site) ?? visitor.position,
    notes: [
      { message: "hardware uses it here", position: usedAt },
      ...(blindAt
        ? [
            {
              message: "Graft cannot follow this code, and takes it to use all that it can get at",
              position: positionOf(blindAt),
            },
          ]
        : []),
    ],
  });
  return { data, visitor, explain };
}

function notAField(slot: Slot, visitor: Visitor, site: Site, what: string): Clash {
  const message = `Hardware changes ${what}, and ${visitor.name} uses it on the host, where it is out of date`;
  return clash(slot, visitor, site, { message, hint: "Make it an ordinary field of the module." }, slot.position);
}

function variableClashes(reflector: Reflector, { slots, visitors }: Sides): Clash[] {
  // Two names for one variable have one value.
  const usesByValue = new Map<unknown, [Visitor, VariableUse][]>();
  for (const visitor of visitors) for (const use of visitor.usage.variables) addTo(usesByValue, use.value, [visitor, use]);
  return slots.flatMap((slot) => {
    const { home } = slot;
    if (home.kind !== "captured") return [];
    const variable = reflector.variable(home.fn, home.key);
    return (usesByValue.get(variable.value) ?? [])
      .filter(([, { holder, name, isImport }]) => (isImport || name === home.key) && reflector.markOn(holder, name) === variable)
      .map(([visitor, { site }]) => notAField(slot, visitor, site, `the variable ${slot.name}`));
  });
}

function fieldClashes({ slots, guarded, visitors }: Sides): Clash[] {
  const visitorsByHolder = new Map<object, Visitor[]>();
  for (const visitor of visitors) for (const object of visitor.usage.objects) addTo(visitorsByHolder, object, visitor);
  return [...new Set([...slots, ...guarded])].flatMap((slot) => {
    const { home } = slot;
    if (home.kind !== "field" && home.kind !== "private") return [];
    return (visitorsByHolder.get(home.holder) ?? []).flatMap((visitor) => {
      if (home.kind === "field") return visitor.kind === "transplant" ? [] : unguardedUse(slot, home, visitor);
      const site = visitor.usage.uses(home.holder, home.key);
      return site ? notAField(slot, visitor, site, slot.name) : [];
    });
  });
}

/** A use of a field that its accessor would not notice. */
function unguardedUse(slot: Slot, { holder, key }: { holder: object; key: string }, visitor: Visitor): Clash | [] {
  const { usage, name } = visitor;
  const refuse = (site: Site, problem: string, hint: string): Clash =>
    clash(slot, visitor, site, { message: `Hardware ${problem}`, hint }, slot.writtenAt ?? slot.position);
  const elsewhere = "Send the value through a port, read it in a final process, or put both processes on one side.";
  if (!isTrappable(holder, key)) {
    const site = slot.mutable ? usage.uses(holder, key) : undefined;
    return site
      ? refuse(site, `changes ${slot.name}, and ${name} uses it on the host, where its object is sealed`, elsewhere)
      : [];
  }
  const tested = Object.hasOwn(holder, key) ? undefined : usage.testsFor(holder, key);
  if (tested)
    return refuse(
      tested,
      `adds ${slot.name}, and ${name} looks for that key on the host`,
      "Give the field a value in the constructor.",
    );
  const hidesHook = Object.isExtensible(holder) && !usage.marks(holder, "symbolsListed");
  const seen = usage.marks(holder, "reflected") ?? (hidesHook ? undefined : usage.marks(holder, "inspected"));
  return seen && usage.reads(holder, key)
    ? refuse(seen, `owns ${slot.name}, and ${name} looks into its object on the host`, elsewhere)
    : [];
}

function arrayClashes({ regions, visitors }: Sides): Clash[] {
  const others = visitors.filter(({ kind }) => kind !== "transplant");
  return [...regions].flatMap(([region, position]) =>
    others.flatMap((visitor) => {
      const site = useOfRegion(visitor.usage, region);
      const message = `Both sides reach the array ${region.name}: hardware changes it, and ${visitor.name} uses it in software`;
      return site ? clash(region, visitor, site, { message, hint: SHARING_HINT }, position) : [];
    }),
  );
}
