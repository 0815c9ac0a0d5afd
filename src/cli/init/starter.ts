// Writes the starter project, around whatever the folder already holds.
import { lstatSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { checkResultFile, writeResultFile } from "../../flow/output-files.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import { OWN_FOLDER, OWN_MANIFEST, readManifest } from "../manifest.js";
import type { Manifest } from "../manifest.js";
import { ownSource } from "./own-source.js";

/** These refer to each other, so a user's file cannot stand in for one of them. */
const MODEL_FILES = ["model.ts", "model.part", "model.test.ts"];
const TOOLS = ["@types/node", "typescript", "vitest"];

export interface Starter {
  readonly written: readonly string[];
  readonly kept: readonly string[];
  /** The package.json that the starter has on its own. */
  readonly wanted: Manifest;
  /** The one that the folder had, if any. */
  readonly existing: Manifest | undefined;
}

export function writeStarter(folder: string): Starter {
  if (folder === "") throw new UsageError("graft init needs a folder's name, but got an empty one");
  const wanted = starterManifest(folder);
  const files = new Map([
    ...[...MODEL_FILES, "tsconfig.json"].map((name) => [name, template(name)] as const),
    // npm leaves a file of this name out of a package.
    [".gitignore", template("gitignore")],
    ["package.json", `${JSON.stringify(wanted, undefined, 2)}\n`],
  ]);
  const kept = [...files.keys()].filter((name) => isTaken(join(folder, name)));
  const written = [...files.keys()].filter((name) => !kept.includes(name));

  const clash = kept.find((name) => MODEL_FILES.includes(name) && !holds(join(folder, name), files.get(name)!));
  if (clash)
    throw new GraftError({
      message: `Will not overwrite ${join(folder, clash)}, so nothing was written`,
      hint: "Name a new folder, as in: graft init starter",
    });
  const existing = kept.includes("package.json") ? readManifest(join(folder, "package.json")) : undefined;
  for (const name of written) checkResultFile(join(folder, name), () => false);
  for (const name of written) writeResultFile(join(folder, name), files.get(name)!, () => false);
  return { written, kept, wanted, existing };
}

function starterManifest(folder: string): Manifest & { name: string; private: true; type: "module" } {
  const words = basename(resolve(folder)).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  return {
    name: words.match(/[a-z\d]+/g)?.join("-") ?? "model",
    private: true,
    type: "module",
    scripts: { start: "graft run model.ts --part model.part", test: "vitest run", typecheck: "tsc" },
    dependencies: { graftsim: ownSource() },
    devDependencies: Object.fromEntries(TOOLS.map((name) => [name, OWN_MANIFEST.devDependencies![name]])),
    allowScripts: OWN_MANIFEST.allowScripts,
  };
}

function template(name: string): string {
  return readFileSync(join(OWN_FOLDER, "starter", name), "utf8");
}

/** A link to nowhere takes its name too. A path that cannot be examined fails later, with its reason. */
function isTaken(path: string): boolean {
  try {
    return lstatSync(path) !== undefined;
  } catch {
    return false;
  }
}

function holds(path: string, text: string): boolean {
  return lstatSync(path).isFile() && readFileSync(path, "utf8") === text;
}
