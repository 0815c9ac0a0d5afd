// Compares a hybrid run with the same model in software, at one point in time.
import { isDeepStrictEqual } from "node:util";
import type { Region } from "../../frontend/facts/region.js";
import type { Slot } from "../../frontend/facts/slot.js";
import type { Compiled } from "../../hdl-gen/compile.js";
import { allDrivers } from "../../host-runtime/hardware.js";
import { postOrder } from "../../reflect/collections.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { Design } from "../../sim/elaborate.js";
import type { Net } from "../../sim/net.js";
import { Difference } from "./difference.js";
import type { Hybrid } from "./start.js";

/** Something with a value in both runs. */
interface Pair {
  readonly name: string;
  readonly position: SourcePosition | undefined;
  expected(): unknown;
  actual(): unknown;
}

const isList = (value: unknown): value is unknown[] => Array.isArray(value) || ArrayBuffer.isView(value);

export class Comparison {
  private readonly design: Design;
  private readonly drivers: Compiled["drivers"];
  private readonly blocks: Compiled["blocks"];
  private readonly fields: Pair[];
  private readonly arrays: Pair[];
  /** Too large to compare before the end. */
  private readonly hostArrays: Pair[];
  private readonly signals: Pair[];
  private readonly twins = new Map<object, object>();
  private seen: { values: unknown[]; pairs: Pair[] } = { values: [], pairs: [] };

  constructor(reference: Design, { simulation: { design, drivers } }: Hybrid) {
    this.design = design;
    this.drivers = allDrivers(drivers.map(({ hardware }) => hardware));
    this.blocks = drivers.flatMap(({ hardware }) => hardware.compiled.blocks);
    const byName = new Map(Array.from(reference.places.values(), ({ name, value }) => [name, value]));
    for (const { name, value } of design.places.values()) if (byName.has(name)) this.twins.set(value, byName.get(name)!);
    if (reference.nets.length !== design.nets.length || this.twins.size !== design.places.size) {
      throw new GraftError({
        message: "The model came out differently when it was built twice",
        hint: "Its constructors must not depend on randomness, the time, or earlier calls.",
      });
    }
    const mirrors = drivers.map(({ session }) => session.mirror);
    const slots = mirrors.flatMap(({ readable }) => readable.slots);
    const inRegisters = slots.flatMap(({ home }) => (home.kind === "word" ? home.region : []));
    this.fields = [
      ...slots.flatMap((slot) => this.fieldPair(slot)),
      ...[...new Set(inRegisters)].flatMap((region) => this.arrayPairs(region)),
    ];
    this.arrays = mirrors.flatMap(({ readable }) => readable.regions).flatMap((region) => this.arrayPairs(region));
    this.hostArrays = mirrors
      .flatMap(({ hostMemories }) => [...hostMemories.keys()])
      .flatMap((region) => this.arrayPairs(region));
    const twinNets = new Map(design.nets.map((net, i) => [net, reference.nets[i]!]));
    this.signals = this.causesFirst().map((net) => ({
      name: net.name,
      position: this.drivers.get(net)?.position ?? net.source.site.position,
      expected: () => twinNets.get(net)!.peek(),
      actual: () => net.peek(),
    }));
  }

  get counts(): { signals: number; fields: number } {
    return { signals: this.signals.length, fields: this.fields.length + this.arrays.length + this.hostArrays.length };
  }

  private fieldPair(slot: Slot): Pair[] {
    const { home, name } = slot;
    const twin = home.kind === "field" && this.twins.get(home.holder);
    if (!twin) return [];
    const inReference = (value: unknown): unknown =>
      this.twins.get(value as object) ?? (Array.isArray(value) ? value.map(inReference) : value);
    // Functions are made anew for each run, so they can only be told apart by their text.
    const comparable = (value: unknown): unknown => (value === 0 ? 0 : typeof value === "function" ? String(value) : value);
    return [
      {
        name,
        position: slot.writtenAt ?? slot.position,
        expected: () => comparable(Reflect.get(twin, home.key)),
        actual: () => comparable(inReference(Reflect.get(home.holder, home.key))),
      },
    ];
  }

  private arrayPairs(region: Region): Pair[] {
    const { design, blocks } = this;
    const position = region.writtenAt ?? blocks.map(({ block }) => block.state?.positions.get(region)).find((found) => found);
    const copy = (view: object): unknown => {
      if (Array.isArray(view)) return view.map((value: unknown) => (value === 0 ? 0 : value));
      return Uint8Array.prototype.slice.call(
        view instanceof DataView ? new Uint8Array(view.buffer, view.byteOffset, view.byteLength) : view,
      );
    };
    return [...region.views]
      .filter((view) => this.twins.has(view))
      .map((view) => ({
        name: design.places.get(view)!.name,
        position,
        expected: () => copy(this.twins.get(view)!),
        actual: () => copy(view),
      }));
  }

  /** A wrong value spreads, so the first in this order is the one to report: registers, then logic in the order that it is computed. */
  private causesFirst(): Net[] {
    const { design, drivers } = this;
    const needsOf = (net: Net): readonly Net[] => drivers.get(net)?.needs ?? [];
    const isRegister = (net: Net): boolean => !drivers.get(net)?.needs && net.driver?.kind !== "comb";
    const hardwareLogic = postOrder(
      design.nets.filter((net) => drivers.get(net)?.needs),
      needsOf,
      () => {
        throw new Error("Internal error: a loop was not refused");
      },
    );
    return [
      ...new Set([
        ...design.nets.filter((net) => drivers.has(net) && isRegister(net)),
        ...design.nets.filter(isRegister),
        ...hardwareLogic,
        ...design.nets,
      ]),
    ];
  }

  /** Takes the hybrid's values, for `verify` to compare once software has got as far. */
  capture(what: { signals: boolean; memories: boolean }): void {
    const pairs = [...this.fields, ...(what.memories ? this.arrays : []), ...(what.signals ? this.signals : this.hostArrays)];
    this.seen = { pairs, values: pairs.map((pair) => pair.actual()) };
  }

  forget(): void {
    this.seen = { pairs: [], values: [] };
  }

  verify(cycle: number): void {
    const { pairs, values } = this.seen;
    const wrong = pairs.filter((pair, i) => !isDeepStrictEqual(pair.expected(), values[i]));
    if (wrong.length === 0) return;
    // Software logic only differs because an input does, so hardware takes the blame.
    const culprit = wrong.find((pair) => !this.softwareLogic.has(pair.name)) ?? wrong[0]!;
    const [expected, actual] = [culprit.expected(), values[pairs.indexOf(culprit)]];
    const index =
      isList(expected) && isList(actual) ? expected.findIndex((value, i) => !isDeepStrictEqual(value, actual[i])) : -1;
    if (index < 0) throw new Difference(cycle, culprit.name, expected, actual, culprit.position);
    throw new Difference(
      cycle,
      `${culprit.name}.${index}`,
      (expected as unknown[])[index],
      (actual as unknown[])[index],
      culprit.position,
    );
  }

  private get softwareLogic(): Set<string> {
    const { design, drivers } = this;
    return new Set(design.nets.filter((net) => !drivers.has(net) && net.driver?.kind === "comb").map(({ name }) => name));
  }
}
