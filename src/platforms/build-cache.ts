import { createHash } from "node:crypto";
import { mkdtempSync, readlinkSync, rmSync } from "node:fs";
import { mkdir, mkdtemp, readFile, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { homedir, hostname, tmpdir } from "node:os";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { GraftError } from "../reflect/diagnostics.js";
import { renamePatiently } from "./system/rename.js";

type Build = (folder: string) => Promise<void>;

export interface BuildCache {
  /**
   * The folder that holds what `build` makes from `contents`, which must cover everything that affects
   * the result, versions of tools included. `build` runs only if there is no sound entry. It fills a scratch
   * folder that is moved afterwards, so what it writes must not mention that folder's path.
   * `signal` is the one that aborts `build`, if any does.
   */
  folder(kind: string, contents: readonly string[], build: Build, signal?: AbortSignal): Promise<string>;
}

/** Lists an entry's files with their digests. */
const MANIFEST = "manifest.json";
const SCRATCH = ".scratch";
/** A build on another machine cannot be asked whether it is alive, so it is given this long. */
const LONGEST_BUILD_MS = 24 * 60 * 60 * 1000;

/** Opens the cache in `root`, or else in `$GRAFT_CACHE`, or else in the user's cache folder. */
export function openBuildCache(root: string | undefined = process.env.GRAFT_CACHE || undefined): BuildCache {
  if (root !== undefined)
    return new FolderCache(resolve(root), (cause) => {
      const message = `Cannot write to the build cache in ${resolve(root)} (${cause.code}).`;
      throw new GraftError({ message, hint: "Set GRAFT_CACHE to a folder that you may write to." }, { cause });
    });
  const { XDG_CACHE_HOME: chosen = "" } = process.env;
  return new FolderCache(join(isAbsolute(chosen) ? chosen : join(homedir(), ".cache"), "graft"), temporaryCache);
}

let temporary: BuildCache | undefined;

/** A private cache that lasts as long as the process. */
function temporaryCache(): BuildCache {
  if (!temporary) {
    const root = mkdtempSync(join(tmpdir(), "graft-cache-"));
    process.once("exit", () => {
      try {
        rmSync(root, { recursive: true, force: true });
      } catch {
        // Windows does not delete a library that is loaded.
      }
    });
    temporary = openBuildCache(root);
  }
  return temporary;
}

/** Requests in this process for one entry share one build. */
const underWay = new Map<string, { readonly result: Promise<string>; readonly signal: AbortSignal | undefined }>();

class FolderCache implements BuildCache {
  constructor(
    private readonly root: string,
    private readonly whenUnwritable: (cause: NodeJS.ErrnoException) => BuildCache,
  ) {}

  folder(kind: string, contents: readonly string[], build: Build, signal?: AbortSignal): Promise<string> {
    const entry = join(this.root, kind, digest(JSON.stringify(contents)).slice(0, 32));
    const findOrBuild = async (): Promise<string> => {
      if (await isSound(entry)) return entry;
      let scratch: string;
      try {
        await mkdir(dirname(entry), { recursive: true });
        scratch = await this.newScratch();
      } catch (cause) {
        return this.whenUnwritable(cause as NodeJS.ErrnoException).folder(kind, contents, build, signal);
      }
      await this.clearLitter();
      await buildAndPublish(scratch, entry, build);
      return entry;
    };
    const shared = underWay.get(entry);
    if (shared)
      return shared.result.catch((error: unknown) => {
        if (!shared.signal?.aborted || signal?.aborted) throw error;
        // Whoever started that build gave it up, and this caller still wants it.
        return this.folder(kind, contents, build, signal);
      });
    const result = findOrBuild().finally(() => underWay.delete(entry));
    underWay.set(entry, { result, signal });
    return result;
  }

  private async newScratch(): Promise<string> {
    await mkdir(join(this.root, SCRATCH), { recursive: true });
    return mkdtemp(join(this.root, SCRATCH, `${machineTag()}-${process.pid}-`));
  }

  /** Removes what killed builds left. Another process may be doing the same, so a failure is no matter. */
  private async clearLitter(): Promise<void> {
    const names = await readdir(join(this.root, SCRATCH));
    await Promise.allSettled(
      names.map(async (name) => {
        const path = join(this.root, SCRATCH, name);
        const [machine, pid] = name.split("-");
        const isDead = machine === machineTag() && !isRunning(Number(pid));
        if (isDead || Date.now() - (await stat(path)).mtimeMs > LONGEST_BUILD_MS)
          await rm(path, { recursive: true, force: true });
      }),
    );
  }
}

async function buildAndPublish(scratch: string, entry: string, build: Build): Promise<void> {
  const built = join(scratch, "built");
  try {
    await mkdir(built);
    await build(built);
    await writeFile(join(built, MANIFEST), await manifestOf(built));
    // A rename never replaces a folder that has files in it, so of two processes the first wins.
    for (let attempt = 1; ; attempt++) {
      try {
        return renamePatiently(built, entry);
      } catch (cause) {
        if (await isSound(entry)) return;
        if (attempt === 3)
          throw new GraftError(`Cannot replace the damaged build in ${entry}. Delete it, and try again.`, { cause });
        await Promise.allSettled([rename(entry, join(scratch, `damaged-${attempt}`))]);
      }
    }
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function manifestOf(folder: string): Promise<string> {
  const files = (await readdir(folder, { recursive: true, withFileTypes: true }))
    .filter((file) => file.isFile())
    .map((file) => relative(folder, join(file.parentPath, file.name)));
  return JSON.stringify(await Promise.all(files.map(async (name) => [name, digest(await readFile(join(folder, name)))])));
}

/** Whether the entry is there, with each file as it was built. Loading a truncated library would crash the process. */
async function isSound(entry: string): Promise<boolean> {
  try {
    const files = JSON.parse(await readFile(join(entry, MANIFEST), "utf8")) as [string, string][];
    const matches = await Promise.all(
      files.map(async ([name, expected]) => digest(await readFile(join(entry, name))) === expected),
    );
    return matches.every(Boolean);
  } catch {
    return false;
  }
}

function digest(data: string | Buffer): string {
  return createHash("sha256").update(data).digest("hex");
}

/** Equal for processes that see the same process ids. Containers on one host do not. */
function machineTag(): string {
  try {
    return digest(hostname() + readlinkSync("/proc/self/ns/pid")).slice(0, 8);
  } catch {
    return digest(hostname()).slice(0, 8);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
