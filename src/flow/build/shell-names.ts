// Apart from the shells, so that the command line's help loads only this.
import { UsageError } from "../../reflect/diagnostics.js";
import { choiceHint } from "../../reflect/suggestions.js";

export const SHELLS = ["axi4-lite", "serial"] as const;
export type ShellName = (typeof SHELLS)[number];

export function parseShell(text: string): ShellName {
  const shell = SHELLS.find((name) => name === text);
  if (shell) return shell;
  const hint = choiceHint(String(text), SHELLS);
  throw new UsageError({ message: `There is no shell ${text}`, hint });
}
