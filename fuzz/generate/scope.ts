import { SeededRandom } from "../../test/support/seeded-random.js";
import type { Code, Expression, Kind } from "../code.js";

/** Each case turns on some of these, which keeps it small and lets rare features meet. */
export const FEATURES = [
  "bigints",
  "division",
  "loops",
  "exceptions",
  "closures",
  "arrays",
  "memories",
  "views",
  "arrayMethods",
  "objects",
  "records",
  "strings",
  "methods",
  "combs",
  "threads",
  "transplants",
  "markers",
  "nesting",
  "latency",
  "compoundPorts",
  "sharing",
  "hazards",
  "earlyEnds",
  "arrows",
  "builtins",
  "generators",
  "privates",
  "recursion",
] as const;
export type Feature = (typeof FEATURES)[number];

/** These cut runs short, or are slow to compile. */
const RARE: Partial<Record<Feature, number>> = {
  generators: 0.2,
  privates: 0.2,
  recursion: 0.15,
  hazards: 0.06,
  earlyEnds: 0.12,
  sharing: 0.12,
  arrows: 0.08,
};

export type Choice<T> = readonly [weight: number | false, make: () => T];

/** The random choices and the names of one case. */
export class Dice extends SeededRandom {
  readonly features: Set<Feature> = new Set(FEATURES.filter((feature) => this.chance(RARE[feature] ?? 0.33)));
  private readonly taken = new Set<string>();
  private names = 0;

  has(feature: Feature): boolean {
    return this.features.has(feature);
  }

  /** True the first time only. */
  once(what: string): boolean {
    return !this.taken.has(what) && this.taken.add(what).has(what);
  }

  name(letter: string): string {
    return `${letter}${++this.names}`;
  }

  weighted<T>(choices: readonly Choice<T>[]): T {
    let left = (this.word() / 2 ** 32) * choices.reduce((sum, [weight]) => sum + Number(weight), 0);
    return choices.find(([weight]) => (left -= Number(weight)) < 0)![1]();
  }

  some<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }
}

/** What code may do. Each level includes those before it. */
export const ACCESS = { locals: 0, readState: 1, changeIntegers: 2, everything: 3 } as const;
export type Access = (typeof ACCESS)[keyof typeof ACCESS];

/** Something that a variable, field, port or function lets code do. */
export type Offer = {
  readonly needs: Access;
  /** The loop turns that one use may take. */
  readonly turns?: number;
  /** Whether it may be used only inside `try`, or only in a generator. */
  readonly only?: "catching" | "yielding";
} & (
  | { readonly use: "value"; readonly kind: Kind; readonly make: (scope: Scope) => Expression }
  /** Something to assign to. If it `wraps`, it takes any integer. */
  | {
      readonly use: "target";
      readonly kind: Kind;
      readonly bits: number;
      readonly wraps?: boolean;
      readonly make: (scope: Scope) => Code;
    }
  | { readonly use: "action"; readonly make: (scope: Scope) => Code }
);

export interface Scope {
  readonly dice: Dice;
  readonly offers: readonly Offer[];
  readonly access: Access;
  /** The variable that values are mixed into, so that they reach the output. */
  readonly checksum: string;
  /** How much deeper expressions and statements may nest. */
  readonly depth: number;
  readonly nesting: number;
  /** How often this code may run in one call, and the most that any code in this function does. */
  readonly turns: number;
  readonly peak: { turns: number };
  /** Statements that leave this place: `break`, `continue` and `return`. */
  readonly exits: readonly ((scope: Scope) => Code)[];
  readonly catching: boolean;
  readonly yielding: boolean;
}

export const MOST_TURNS = 400;

export function functionScope(dice: Dice, offers: readonly Offer[], access: Access, checksum: string): Scope {
  return {
    dice,
    offers,
    access,
    checksum,
    depth: 2,
    nesting: 2,
    turns: 1,
    peak: { turns: 1 },
    exits: [],
    catching: false,
    yielding: false,
  };
}

export const offering = (scope: Scope, ...offers: Offer[]): Scope => ({ ...scope, offers: [...scope.offers, ...offers] });
export const deeper = (scope: Scope): Scope => ({ ...scope, depth: scope.depth - 1 });

/** For the body of a function written inside another. */
export const enclosed = (scope: Scope): Scope => ({ ...scope, exits: [], yielding: false });

export function repeated(scope: Scope, turns: number): Scope {
  scope.peak.turns = Math.max(scope.peak.turns, scope.turns * turns);
  return { ...scope, turns: scope.turns * Math.max(turns, 1) };
}

/** Favours the latest offers, which are the innermost variables. */
export function takeOffer<U extends Offer["use"]>(scope: Scope, use: U, kind?: Kind): (Offer & { use: U }) | undefined {
  const { dice } = scope;
  const usable = scope.offers.filter(
    (offer): offer is Offer & { use: U } =>
      offer.use === use &&
      offer.needs <= scope.access &&
      (!kind || (offer.use !== "action" && offer.kind === kind)) &&
      (!offer.only || scope[offer.only]) &&
      (!offer.turns || (scope.depth >= 0 && offer.turns * scope.turns <= MOST_TURNS)),
  );
  const offer = usable.length > 0 ? dice.pick(dice.chance(0.3) ? usable.slice(-4) : usable) : undefined;
  if (offer?.turns) repeated(scope, offer.turns);
  return offer;
}

export const valueOffer = (needs: Access, kind: Kind, make: (scope: Scope) => Expression): Offer => ({
  use: "value",
  needs,
  kind,
  make,
});
export const actionOffer = (needs: Access, make: (scope: Scope) => Code): Offer => ({ use: "action", needs, make });

/** A value that needs no further choices. */
export const plainValue = (text: string, kind: Kind, bits: number, needs: Access = ACCESS.locals): Offer =>
  valueOffer(needs, kind, () => ({ parts: [text], kind, bits }));

/** What it takes to read and to change something. */
export interface Rights {
  readonly read: Access;
  readonly write: Access;
}

export const LOCAL: Rights = { read: ACCESS.locals, write: ACCESS.locals };
export const FIELD: Rights = { read: ACCESS.readState, write: ACCESS.changeIntegers };
/** A transplant could store a string or an object that the hardware has no encoding for, which is rightly a fault. */
export const SHAPED_FIELD: Rights = { read: ACCESS.readState, write: ACCESS.everything };

export function placeOffers(
  rights: Rights,
  kind: Kind,
  bits: number,
  make: (scope: Scope) => Code,
  wraps: boolean = false,
): Offer[] {
  return [
    valueOffer(rights.read, kind, (scope) => ({ parts: [make(scope)], kind, bits })),
    { use: "target", needs: rights.write, kind, bits, wraps, make },
  ];
}
