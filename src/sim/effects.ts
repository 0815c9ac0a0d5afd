import { formatWithOptions } from "node:util";
import type { InspectOptions } from "node:util";
import { GraftError } from "../reflect/diagnostics.js";
import { withCensus } from "./census.js";

/** The run that the calls below act on. */
export interface RunContext {
  readonly cycle: number;
  print(text: string): void;
  stop(code: number): void;
  /** Throws inside a `comb`. */
  requireEffectsAllowed(what: string): void;
}

const NO_RUN: RunContext = {
  cycle: 0,
  print: (text) => void process.stdout.write(text),
  stop() {
    throw new GraftError("stop() was called outside a run");
  },
  requireEffectsAllowed() {},
};

let context: RunContext = NO_RUN;

export function currentRun(): RunContext {
  return context;
}

export function isRunning(): boolean {
  return context.stop !== NO_RUN.stop;
}

/** Runs a model's code. `console.log` joins its output meanwhile, so that all lines keep one order. */
export function withinRun<T>(run: RunContext, action: () => T): T {
  const outer = context;
  const outerLog = console.log;
  context = run;
  console.log = consoleLog;
  try {
    return action();
  } finally {
    context = outer;
    console.log = outerLog;
  }
}

/** For constructors, which may print but have no cycles to stop. */
export function whileBuilding<T>(output: (text: string) => void, action: () => T): T {
  return withinRun({ ...NO_RUN, print: output }, () => withCensus(action));
}

export function consoleLog(...values: unknown[]): void {
  context.requireEffectsAllowed("console.log()");
  context.print(formatConsoleLine(values));
}

const WITHOUT_MINUS_ZERO = {
  stylize: (text: string, style: string): string => (style === "number" && text === "-0" ? "0" : text),
} as InspectOptions;

/** Hardware has no -0, so it prints as 0 everywhere. */
export function formatConsoleLine(values: readonly unknown[]): string {
  return `${formatWithOptions(WITHOUT_MINUS_ZERO, ...values.map((value) => (value === 0 ? 0 : value)))}\n`;
}

/** Prints the values, separated by spaces, as a line of standard output. */
export function log(...values: unknown[]): void {
  context.requireEffectsAllowed("log()");
  context.print(`${values.map(String).join(" ")}\n`);
}

/** Like `log`, without the end of line. */
export function print(text: string): void {
  context.requireEffectsAllowed("print()");
  context.print(String(text));
}

/** Ends the run once the current cycle is complete. The first call's code is the exit status. */
export function stop(code: number = 0): void {
  context.requireEffectsAllowed("stop()");
  if (!Number.isInteger(code)) throw new GraftError(`stop() needs an integer, but got ${String(code)}`);
  context.stop(code + 0);
}

/** The current target cycle, from 0. In `final`, the number of cycles run. */
export function cycle(): number {
  return context.cycle;
}
