// package.json files: Graft's own, and those of users' projects.
import { fileURLToPath } from "node:url";
import { dirname } from "node:path";
import { GraftError } from "../reflect/diagnostics.js";
import { readTextFile } from "../reflect/text-files.js";

const LARGEST_MANIFEST = 2 ** 24;

type Table = Readonly<Partial<Record<string, string>>>;

export interface Manifest {
  readonly version?: string;
  readonly engines?: Table;
  readonly scripts?: Table;
  readonly dependencies?: Table;
  readonly devDependencies?: Table;
  /** The packages whose install scripts npm may run. It warns of any others. */
  readonly allowScripts?: Readonly<Record<string, boolean>>;
}

export function readManifest(file: string): Manifest {
  const text = readTextFile(file, { maxBytes: LARGEST_MANIFEST });
  try {
    return { ...(JSON.parse(text) as Manifest) };
  } catch (error) {
    throw new GraftError(`${file} is not valid JSON: ${(error as Error).message}`);
  }
}

export function dependenciesOf({ dependencies, devDependencies }: Manifest): Table {
  return { ...devDependencies, ...dependencies };
}

const OWN_FILE = fileURLToPath(new URL("../../package.json", import.meta.url));

/** Where the running copy of the package is. */
export const OWN_FOLDER: string = dirname(OWN_FILE);
export const OWN_MANIFEST: Manifest = readManifest(OWN_FILE);
export const VERSION: string = OWN_MANIFEST.version!;
