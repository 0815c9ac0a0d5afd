import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { GraftError } from "../../reflect/diagnostics.js";
import { findProgram } from "../system/programs.js";

export interface Toolchain {
  /** Verilator's, such as "5.006". */
  readonly version: string;
  readonly verilator: string;
  /** What Verilator needs in its environment. */
  readonly env: NodeJS.ProcessEnv;
  /** Holds the headers and sources of Verilator's runtime. */
  readonly includeFolder: string;
  readonly compiler: string;
  /** Changes when either tool is replaced. */
  readonly fingerprint: string;
}

const OLDEST_MAJOR_VERSION = 5;
const COMPILERS = ["g++", "clang++", "c++"];

/** Verilator 5 or later with a C++ compiler, if both are installed. */
export async function findVerilator(): Promise<Toolchain | undefined> {
  const found = await search();
  return typeof found === "string" ? undefined : found;
}

export async function requireVerilator(): Promise<Toolchain> {
  const found = await search();
  if (typeof found !== "string") return found;
  throw new GraftError({ message: found, hint: "Install both (on Debian: apt install verilator g++), or use --platform wasm." });
}

/** `verilator` is a Perl script, which Windows cannot run. It does little but start `verilator_bin`. */
export function findVerilatorProgram(): string | undefined {
  const { VERILATOR_ROOT: root } = process.env;
  const names = ["verilator", ...(process.platform === "win32" ? ["verilator_bin"] : [])];
  return [...(root ? names.map((name) => join(root, "bin", name)) : []), ...names].map(findProgram).find(Boolean);
}

export const compilerNames = (): string[] => (process.env.CXX ? [process.env.CXX] : COMPILERS);

/** The tools, or what is wrong. It looks at files rather than running them, to keep a cached run's start short. */
async function search(): Promise<Toolchain | string> {
  const { VERILATOR_ROOT: root, CXX: chosenCompiler } = process.env;
  const verilator = findVerilatorProgram();
  if (!verilator) return "The verilator platform needs Verilator and a C++ compiler, and Verilator is not on the PATH.";
  const compiler = compilerNames().map(findProgram).find(Boolean);
  if (!compiler)
    return `Verilator needs a C++ compiler, and ${chosenCompiler ? `$CXX (${chosenCompiler}) is not a program` : "none is on the PATH"}.`;

  const includeFolder = await findIncludeFolder(verilator, root);
  const release = includeFolder && /VERILATOR_VERSION "([^"]+)"/.exec(readFileSync(configIn(includeFolder), "utf8"))?.[1];
  if (!includeFolder || !release)
    return `Cannot find the runtime that belongs to ${verilator}. Set VERILATOR_ROOT to the folder that holds its include/.`;
  const version = release.split(" ")[0]!;
  if (parseInt(version) < OLDEST_MAJOR_VERSION)
    return `Graft needs Verilator ${OLDEST_MAJOR_VERSION} or later, and ${verilator} is ${version}.`;
  const fingerprint = [
    process.platform,
    process.arch,
    release,
    ...[verilator, configIn(includeFolder), compiler].map(identify),
  ].join("\n");
  // The root that is built into a Windows program is a path of the shell that built it.
  const env = process.platform === "win32" ? { VERILATOR_ROOT: dirname(includeFolder) } : {};
  return { version, verilator, env, includeFolder, compiler, fingerprint };
}

const configIn = (includeFolder: string): string => join(includeFolder, "verilated_config.h");

async function findIncludeFolder(verilator: string, root: string | undefined): Promise<string | undefined> {
  const includeFolderOf = (roots: readonly string[]): string | undefined =>
    roots.map((each) => resolve(each, "include")).find((folder) => existsSync(configIn(folder)));
  const prefix = dirname(dirname(realpathSync(verilator)));
  const usual = includeFolderOf(root ? [root] : [join(prefix, "share", "verilator"), prefix]);
  if (usual) return usual;
  const { execa } = await import("execa");
  const { stdout, failed } = await execa(verilator, ["--getenv", "VERILATOR_ROOT"], { reject: false });
  return failed ? undefined : includeFolderOf([stdout.trim()]);
}

function identify(path: string): string {
  const { size, mtimeMs } = statSync(path);
  return `${realpathSync(path)} ${size} ${mtimeMs}`;
}
