import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";

/** Windows runs these itself. The rest of PATHEXT needs a shell, which would interpret the arguments. */
const EXECUTABLE_ON_WINDOWS = /\.(com|exe)$/i;

/** The file that runs for a command's name, or for its path. */
export function findProgram(name: string): string | undefined {
  const candidates = process.platform === "win32" ? windowsCandidates(name) : posixCandidates(name);
  return candidates.find(isProgram);
}

function posixCandidates(name: string): string[] {
  return (name.includes("/") ? [""] : pathEntries(":")).map((folder) => resolve(folder, name));
}

function windowsCandidates(name: string): string[] {
  const folders = /[\\/]/.test(name) ? [""] : pathEntries(";").map((entry) => entry.replaceAll('"', ""));
  const extensions = ["", ...(process.env.PATHEXT || ".COM;.EXE").toLowerCase().split(";")];
  const names = extensions.map((extension) => name + extension).filter((each) => EXECUTABLE_ON_WINDOWS.test(each));
  return folders.flatMap((folder) => names.map((each) => resolve(folder, each)));
}

const pathEntries = (delimiter: string): string[] => (process.env.PATH ?? "").split(delimiter).filter(Boolean);

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
