// The checkpoint file. docs/checkpoints.md describes the layout.
import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { GraftError } from "../../reflect/diagnostics.js";
import { parseLargeJson } from "../../reflect/heap.js";
import { inflateExactly, inflateFirstLine } from "./inflate.js";

/** What JSON has no form for is tagged. `named` is an object of the built model, and `made` is one that a process made. */
export type Saved = null | boolean | number | string | ["undefined"] | ["number" | "bigint" | "named", string] | ["made", number];

export interface Contents {
  readonly fields?: [string, Saved][];
  /** Of a Map or a Set. */
  readonly entries?: [Saved, Saved][];
  /** For each run of bytes that are not zero: its offset, its length, and its offset in the file's data. */
  readonly ranges?: [number, number, number][];
  readonly frozen?: boolean;
}

export interface MadeObject extends Contents {
  readonly kind: "object" | "array" | "map" | "set" | "buffer" | "shared" | "pooled" | "view";
  readonly prototype?: Saved;
  readonly bytes?: number;
  readonly view?: { readonly type: string; readonly buffer: Saved; readonly offset: number };
}

export interface SavedThread {
  readonly frames: { readonly fn: Saved; readonly at: number; readonly locals: [string, Saved][] }[];
  readonly sleep: number;
  readonly awaited: Saved;
}

export interface Description {
  readonly cycle: number;
  /** The cycle from which all threads have rested, if that decides when the run goes idle. */
  readonly restsFrom?: number;
  readonly outline: [string, string][];
  readonly constants: [string, string][];
  readonly named: [string, Contents][];
  readonly made: MadeObject[];
  /** Captured variables that have changed. */
  readonly variables?: [string, Saved][];
  /** Each value is its integers, in decimal and joined by commas. */
  readonly signals: [string, string][];
  readonly inFlight: [string, string[]][];
  readonly threads: [string, SavedThread][];
}

export interface Checkpoint {
  readonly description: Description;
  /** From a file, it is inflated when it is first asked for. Check the ranges before that. */
  readonly data: Buffer;
}

export const MAGIC = "Graft checkpoint\n";
export const FORMAT_VERSION = 1;
const VERSION_AT = MAGIC.length;
const SIZE_AT = VERSION_AT + 4;
const DIGEST_AT = SIZE_AT + 8;
const HEADER_BYTES = DIGEST_AT + 32;

const digestOf = (body: Buffer): Buffer => createHash("sha256").update(body).digest();

export function encodeCheckpoint({ description, data }: Checkpoint): Buffer {
  const text = Buffer.from(`${JSON.stringify(description)}\n`);
  const body = deflateSync(Buffer.concat([text, data]), { level: 3 });
  const header = Buffer.alloc(DIGEST_AT);
  header.write(MAGIC);
  header.writeUInt32LE(FORMAT_VERSION, VERSION_AT);
  header.writeBigUInt64LE(BigInt(body.length), SIZE_AT);
  return Buffer.concat([header, digestOf(body), body]);
}

const cannotRestore = (path: string, why: string): GraftError => new GraftError(`Cannot restore ${path}: ${why}`);

/** Looks at the header first, so that a large file of another kind is never read. */
export function readCheckpoint(path: string): Checkpoint {
  const header = Buffer.alloc(HEADER_BYTES);
  const size = explained(path, () => {
    const status = statSync(path);
    if (!status.isFile()) throw cannotRestore(path, "it is not a file");
    const descriptor = openSync(path, "r");
    try {
      readSync(descriptor, header);
    } finally {
      closeSync(descriptor);
    }
    return status.size;
  });
  if (size === 0 || !MAGIC.startsWith(header.toString("latin1", 0, Math.min(size, VERSION_AT))))
    throw cannotRestore(path, "it is not a checkpoint");
  if (size < HEADER_BYTES) throw cannotRestore(path, "it is truncated");
  const version = header.readUInt32LE(VERSION_AT);
  if (version > FORMAT_VERSION)
    throw cannotRestore(
      path,
      `its format is version ${version}, and this release of Graft reads up to version ${FORMAT_VERSION}`,
    );
  const expected = header.readBigUInt64LE(SIZE_AT) + BigInt(HEADER_BYTES);
  if (size < expected) throw cannotRestore(path, `it is truncated: it has ${size} of ${expected} bytes`);
  if (size > expected || version === 0) throw cannotRestore(path, "it is corrupt");
  const body = explained(path, () => readFileSync(path)).subarray(HEADER_BYTES);
  if (!digestOf(body).equals(header.subarray(DIGEST_AT))) throw cannotRestore(path, "it is corrupt: its checksum does not match");
  return unlessMalformed(path, () => {
    const line = inflateFirstLine(body, `Restoring ${path}`);
    const description = parseLargeJson(line.toString(), `Restoring ${path}`) as Description;
    const start = line.length + 1;
    const end = start + dataBytesOf(description);
    let data: Buffer | undefined;
    return {
      description,
      get data() {
        return (data ??= inflateExactly(body, end).subarray(start));
      },
    };
  });
}

function dataBytesOf({ named, made }: Description): number {
  const ranges = [...named.map(([, contents]) => contents), ...made].flatMap((contents) => contents.ranges ?? []);
  return ranges.reduce((sum, [, length]) => sum + length, 0);
}

export const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

/** For work on contents that have the right checksum, but that something other than Graft may have written. */
export function unlessMalformed<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof GraftError) throw error;
    // The engine's own complaints speak of Graft's variables.
    const isEngines = error instanceof TypeError || error instanceof RangeError || error instanceof SyntaxError;
    throw cannotRestore(
      path,
      `it is corrupt: ${isEngines ? "its contents are not those of a checkpoint" : (error as Error).message}`,
    );
  }
}

function explained<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === undefined ? error : cannotRestore(path, code === "ENOENT" ? "there is no such file" : message);
  }
}
