// Watches a model without a change to its source. Probes are ordinary modules under `top.probes`, so a cut can place them.
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import { nearestNames } from "../../reflect/suggestions.js";
import { placeObjects } from "../../sim/hierarchy.js";
import { Module } from "../../sim/module.js";
import { Port, connect, input } from "../../sim/ports.js";
import type { Input } from "../../sim/ports.js";
import { clocked } from "../../sim/processes.js";
import { counter } from "../../sim/statistics.js";
import { bool } from "../../sim/types.js";
import type { Type } from "../../sim/types.js";
import { loadModel } from "./load-model.js";

export interface ProbeOptions {
  /** Filters, as in PartLang. Each `bool` port that one selects counts its true `cycles`, and each integer port its `changes`. */
  readonly probe?: readonly string[] | undefined;
  /** A function from the top module to a module that watches it, or the path of a file with that as its default export. */
  readonly probes?: string | ((top: never) => Module) | undefined;
}

class TruthProbe extends Module {
  watched = input(bool);
  cycles = counter();

  step = clocked(() => {
    if (this.watched.read()) this.cycles.add();
  });
}

class ChangeProbe<T> extends Module {
  watched: Input<T>;
  changes = counter();
  private latest: T;

  constructor(type: Type<T>) {
    super();
    this.watched = input(type);
    this.latest = type.zero();
  }

  step = clocked(() => {
    const value = this.watched.read();
    if (value !== this.latest) this.changes.add();
    this.latest = value;
  });
}

/** Gives what to call on the top module, while the model is still being built. */
export async function prepareProbes(
  { probe = [], probes }: ProbeOptions,
  report?: (line: string) => void,
): Promise<(top: Module) => void> {
  if (probe.length === 0 && probes === undefined) return () => {};
  if (!Array.isArray(probe) || !["string", "function", "undefined"].includes(typeof probes))
    throw new UsageError("probe is a list of filters, and probes is a function or the path of a file");
  const { compilePattern } = await import("../../partitioner/partlang/pattern.js");
  const filters = probe.map((text: string) => ({ text, matches: compilePattern(text.trim(), undefined) }));
  const build = typeof probes === "string" ? await loadModel(probes, report) : probes;
  return (top) => {
    if ("probes" in top) throw new GraftError("Probes go in the field probes of the top module, but this model has one already");
    const ports = new Map(filters.flatMap((filter) => probePorts(top, filter)));
    const holder = build ? build(top as never) : new Module();
    if (!(holder instanceof Module))
      throw new GraftError({
        message: "The function of probes must return a Module",
        hint: "Write: export default (top) => new Probes(top);",
      });
    for (const [name, port] of ports) {
      const watcher = port.type.layout.kind === "bool" ? new TruthProbe() : new ChangeProbe(port.type);
      connect(port, watcher.watched);
      if (name in holder) throw new GraftError(`The module of probes has a field ${name} already`);
      Reflect.set(holder, name, watcher);
    }
    Reflect.set(top, "probes", holder);
  };
}

/** With their names below the top module. An input only repeats its source, so it counts only if the filter names it. */
function probePorts(top: Module, { text, matches }: { text: string; matches(name: string): boolean }): [string, Port<unknown>][] {
  const places = [...placeObjects(top).values()];
  const selected = new Set<unknown>();
  for (const place of places) if (selected.has(place.parent) || matches(place.name)) selected.add(place);
  const scalars = places.filter(({ value }) => value instanceof Port && ["bool", "integer"].includes(value.type.layout.kind));
  const chosen = scalars.filter((place) =>
    (place.value as Port<unknown>).kind === "input" ? matches(place.name) : selected.has(place),
  );
  if (chosen.length > 0) return chosen.map(({ name, value }) => [name.slice(places[0]!.name.length + 1), value as Port<unknown>]);
  const nearest = nearestNames(
    text,
    scalars.map(({ name }) => name),
  );
  throw new GraftError({
    message: `The probe ${text} selects no bool or integer port`,
    hint: nearest.length > 0 ? `The nearest are ${nearest.join(", ")}.` : undefined,
  });
}
