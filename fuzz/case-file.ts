// A case is one file: a model in JavaScript, under comments that say how to run it.
import { runInThisContext } from "node:vm";
import * as graftsim from "../src/index.js";
import { parseInterface } from "../src/interface/interfaces.js";
import type { InterfaceName } from "../src/interface/interfaces.js";

/** Where one side of a checkpoint runs: in Node, across the case's cut, or with all its instances in hardware. */
export type Leg = "software" | "cut" | "whole";

export interface Case {
  /** Each call evaluates the file again, so two runs share nothing. */
  readonly model: () => graftsim.Module;
  readonly partLang: string;
  /** Undefined for a case that runs until it is idle. */
  readonly cycles: number | undefined;
  readonly checkpoint: { readonly cycle: number; readonly before: Leg; readonly after: Leg } | undefined;
  /** For a case about sharing: whose state the host's code gets at. */
  readonly visits: "hardware" | "twin" | undefined;
  readonly interface: InterfaceName | undefined;
  readonly stalls: number | undefined;
  readonly runAhead: boolean;
}

export function parseCase(source: string): Case {
  const setting = (key: string): string[] =>
    Array.from(source.matchAll(new RegExp(`^// ${key}: (.*)$`, "gm")), (match) => match[1]!);
  // Run as a script, since Node never frees a module. The lines keep their numbers.
  const body = source
    .replace(/^import (\{.*\}) from "graftsim";$/m, "const $1 = graftsim;")
    .replace(/^export default /m, "return ");
  const evaluate = runInThisContext(`(function (graftsim) { "use strict"; ${body}\n})`, { filename: "case.js" }) as (
    api: object,
  ) => Case["model"];
  return {
    model: () => evaluate(graftsim)(),
    partLang: setting("part").join("\n"),
    cycles: setting("ending").includes("idle") ? undefined : Number(setting("cycles")[0]),
    checkpoint: setting("checkpoint").map((text) => {
      const [cycle, before, after] = text.split(" ") as [string, Leg, Leg];
      return { cycle: Number(cycle), before, after };
    })[0],
    visits: setting("visits")[0] as Case["visits"],
    interface: setting("interface").map(parseInterface)[0],
    stalls: setting("stalls").map(Number)[0],
    runAhead: !setting("runAhead").includes("false"),
  };
}
