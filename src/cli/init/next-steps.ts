import { resolve } from "node:path";
import { commandLine } from "../../platforms/system/shell-words.js";
import { indented, table } from "../../reflect/format.js";
import { dependenciesOf } from "../manifest.js";
import type { Starter } from "./starter.js";

const CUT = "model.ts --part model.part";
const STEPS = [
  ["npx graft run model.ts", "# in software"],
  [`npx graft run ${CUT}`, "# with the design in hardware"],
  [`npx graft check ${CUT}`, "# both, compared in every cycle"],
  [`npx graft area ${CUT}`, "# the design's size on an FPGA"],
  ["npx vitest run", "# the tests"],
  ["npx graft doctor", "# which optional tools you have"],
];

export function starterText(folder: string, starter: Starter): string {
  const { written, kept } = starter;
  const path = resolve(folder);
  const setUp = [
    ...(path === process.cwd() ? [] : [commandLine(["cd", folder.startsWith("-") ? path : folder])]),
    ...installCommands(starter),
  ];
  const lines = [
    ...(written.length > 0 ? [`Wrote ${written.join(", ")} in ${path}.`] : []),
    ...(kept.length > 0 ? [`Kept your ${kept.join(", ")}.`] : []),
    "",
    "Next:",
    ...indented([...setUp, ...table("ll", STEPS)]),
  ];
  return `${lines.join("\n")}\n`;
}

/** A user's package.json is left to the user, so these add what it lacks. */
function installCommands({ wanted, existing }: Starter): string[] {
  if (!existing) return ["npm install"];
  const present = dependenciesOf(existing);
  const install = (command: string, packages: object = {}): string[] => {
    const missing = Object.entries(packages).filter(([name]) => !(name in present));
    return missing.length > 0 ? [`${command} ${commandLine(missing.map(([name, source]) => `${name}@${source}`))}`] : [];
  };
  return [...install("npm install", wanted.dependencies), ...install("npm install --save-dev", wanted.devDependencies)];
}
