// Each tries one thing as Graft would use it, and describes it or throws what is wrong.
import { randomUUID } from "node:crypto";
import { existsSync, realpathSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { execa } from "execa";
import { openBuildCache } from "../../platforms/build-cache.js";
import { GRAFT_FOLDER, findNextpnr } from "../../platforms/nextpnr/installation.js";
import { findProgram } from "../../platforms/system/programs.js";
import { compilerNames, findVerilator, findVerilatorProgram, requireVerilator } from "../../platforms/verilator/toolchain.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { OWN_FOLDER, OWN_MANIFEST, VERSION, readManifest } from "../manifest.js";

const PATIENCE_SECONDS = 10;

export function node(): string {
  const oldest = OWN_MANIFEST.engines!.node!.replace(">=", "");
  const { node: version } = process.versions;
  if (version.localeCompare(oldest, "en", { numeric: true }) < 0) throw new GraftError(`${version} is older than ${oldest}`);
  if (!process.features.inspector) throw new GraftError(`${version} was built without the inspector`);
  return version;
}

export async function esbuild(): Promise<string> {
  const { transform, version } = await import("esbuild");
  await transform("let typed: number", { loader: "ts" });
  return version;
}

export async function cache(): Promise<string> {
  const entry = await openBuildCache().folder("doctor", [randomUUID()], async () => {});
  rmSync(entry, { recursive: true });
  const root = dirname(dirname(entry));
  const isStandIn = !process.env.GRAFT_CACHE && basename(root) !== "graft";
  return isStandIn ? "temporary, since the usual folder cannot be written. Set GRAFT_CACHE to keep builds" : `${root}, writable`;
}

export function projectCopy(): string {
  const folders = createRequire(resolve("any.js")).resolve.paths("graftsim") ?? [];
  const manifest = folders.map((folder) => join(folder, "graftsim", "package.json")).find(existsSync);
  if (manifest === undefined) throw new GraftError("not installed in this folder or above it");
  const folder = realpathSync(dirname(manifest));
  const { version } = readManifest(manifest);
  if (version === VERSION) return `${version} in ${folder}`;
  throw new GraftError({
    message: `${version} in ${folder}, but this command is ${VERSION} from ${OWN_FOLDER}`,
    hint: "Run the project's own command: npx graft",
  });
}

export async function verilator(): Promise<string> {
  const toolchain = await findVerilator();
  if (toolchain) return versionOf([toolchain.verilator]);
  const version = await versionOf([findVerilatorProgram() ?? "verilator"]);
  const number = /\d+\.\d+/.exec(version)?.[0] ?? version;
  if (parseInt(number) < 5) throw new GraftError(`Graft needs Verilator 5 or later, and this is ${number}`);
  // With a compiler there, the fault is Verilator's own, such as a missing runtime.
  if (await compiler().catch(() => undefined)) await requireVerilator();
  return version;
}

export function compiler(): Promise<string> {
  return versionOf(compilerNames());
}

export async function koffi(): Promise<string> {
  return (await import("koffi")).default.version;
}

export async function yosys(): Promise<string> {
  return `${(await import("@yowasp/yosys")).version}, as WebAssembly`;
}

export async function nextpnr(): Promise<string> {
  return `${(await findNextpnr([process.cwd(), GRAFT_FOLDER])).version}, as WebAssembly`;
}

export async function serial(): Promise<string> {
  (await import("@serialport/bindings-cpp")).autoDetect();
  return "loads";
}

/** It looks for the command alone, since even `sbatch --version` may ask the network for a cluster's settings. */
export function slurm(): string {
  const path = findProgram("sbatch");
  if (path === undefined) throw new GraftError("sbatch is not on the PATH");
  return path;
}

/** What the first of these programs that exists says of itself. */
async function versionOf(programs: readonly string[]): Promise<string> {
  const program = programs.map(findProgram).find(Boolean);
  if (program === undefined) throw new GraftError(`cannot find ${programs.join(" or ")}`);
  const options = { stdin: "ignore", timeout: 1000 * PATIENCE_SECONDS, killSignal: "SIGKILL", reject: false } as const;
  const { failed, stdout, shortMessage } = await execa(program, ["--version"], options);
  if (failed) throw new GraftError(shortMessage!);
  return stdout.split(/\r?\n/)[0]!;
}
