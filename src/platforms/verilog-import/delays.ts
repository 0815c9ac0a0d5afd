import type { Preprocessed } from "../../frontend/imported/logic.js";
import { RESERVED_WORDS } from "../../hdl-gen/verilog/reserved-words.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { IDENTIFIER } from "./request.js";

const TOKEN = /"(?:\\.|[^"\\\n])*"|\\\S+|[\w$]+|\S/g;

/** Yosys and Verilator would both ignore a delay, which may change what the module does. */
export function refuseDelays({ text, origins }: Preprocessed, usedModules: ReadonlySet<string>): void {
  let isUsed = false;
  let recent: string[] = [];
  text.split("\n").forEach((line, number) => {
    for (const { 0: token, index } of line.matchAll(TOKEN)) {
      if (recent[0] === "module" || token === "endmodule") isUsed = usedModules.has(token);
      if (token === "#" && isUsed && !endsInModuleName(recent, usedModules)) {
        const origin = origins[number];
        throw new GraftError({
          message: "Imported Verilog cannot have delays",
          position: origin && { ...origin, column: index + 1 },
          hint: "Remove the delay. Time passes only in whole cycles.",
        });
      }
      recent = [token, ...recent.slice(0, 2)];
    }
  });
}

/** The tokens are the latest first. A `#` after a module's name gives parameters. */
function endsInModuleName([last = "", ...earlier]: readonly string[], usedModules: ReadonlySet<string>): boolean {
  const isLabel = earlier.join(" ") === ": begin";
  return usedModules.has(last) || (IDENTIFIER.test(last) && !RESERVED_WORDS.has(last) && !isLabel);
}
