// Installs the versions of Node and Verilator that Debian lacks. They come from conda-forge, each in a folder of its own.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { isOnPath } from "./commands.mjs";

const INSTALLERS = ["micromamba", "mamba", "conda"];
/** Written last, so that an interrupted install is done again. */
const STAMP = ".installed";

/**
 * Installs a package unless it is there already, and returns the folder of its commands. `version` may be a prefix, such as "26".
 * It throws if the package cannot be had.
 */
export function ensureCondaPackage(name, version) {
  const prefix = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "graftsim-test-tools", `${name}-${version}`);
  if (!existsSync(join(prefix, STAMP))) install(`${name}=${version}`, prefix);
  return join(prefix, "bin");
}

/** A PATH on which that package's commands come first. */
export function pathWith(name, version) {
  return `${ensureCondaPackage(name, version)}${delimiter}${process.env.PATH}`;
}

function install(spec, prefix) {
  const installer = INSTALLERS.find(isOnPath);
  if (!installer)
    throw new Error(`${spec} comes from conda-forge. Put one of ${INSTALLERS.join(", ")} on the PATH to install it.`);
  console.error(`Installing ${spec} from conda-forge with ${installer}, in ${prefix}`);
  rmSync(prefix, { recursive: true, force: true });
  const args = ["create", "--quiet", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", spec];
  const { status, stdout, stderr } = spawnSync(installer, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`${installer} could not install ${spec}:\n${stdout}${stderr}`.trimEnd());
  writeFileSync(join(prefix, STAMP), `${spec}\n`);
}
