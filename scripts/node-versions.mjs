import { delimiter, dirname } from "node:path";
import { pathWith } from "./conda-packages.mjs";

/** The lines of Node that Graft is tested on, oldest first. */
export const NODE_VERSIONS = ["20", "22", "24", "26"];

/** A PATH on which `node` has this version. Nothing is installed if the running Node has it. */
export function pathWithNode(version) {
  const isRunning = `${process.versions.node}.`.startsWith(`${version}.`);
  return isRunning ? `${dirname(process.execPath)}${delimiter}${process.env.PATH}` : pathWith("nodejs", version);
}
