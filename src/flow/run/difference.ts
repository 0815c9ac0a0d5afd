import { inspect } from "node:util";
import { GraftError } from "../../reflect/diagnostics.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";

/** The first place where a hybrid run and software disagree. */
export class Difference extends GraftError {
  override name = "Difference";

  constructor(
    readonly cycle: number,
    readonly subject: string,
    readonly expected: unknown,
    readonly actual: unknown,
    position?: SourcePosition,
  ) {
    const show = (value: unknown): string => inspect(value, { breakLength: Infinity, depth: 4 });
    super({
      message: `In cycle ${cycle}, ${subject} is ${show(expected)} in software but ${show(actual)} in the hybrid run`,
      position,
    });
  }
}
