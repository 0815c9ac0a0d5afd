// In a worker: learns which files a task reads, and has each task load the model afresh, as a process of its own would.
import fs from "node:fs";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { addModuleHooks } from "../../../flow/load/module-hooks.js";
import { importsAmong } from "../../../frontend/imported/instance.js";
import type { Design } from "../../../sim/elaborate.js";
import { UNSTEADY, digestOf } from "./inputs.js";
import type { Inputs } from "./inputs.js";

const OWN_URL = new URL("../../..", import.meta.url).href;
const IGNORED = [fileURLToPath(OWN_URL), join(tmpdir(), "tsx-"), process.execPath, "/proc/", "/sys/"];

/** Node never forgets an ES module, so the model's get a new URL for each task. The digest is taken before Node reads the file. */
const HOOKS = String.raw`
  import { createHash } from "node:crypto";
  import { readFileSync } from "node:fs";
  import { extname } from "node:path";
  import { fileURLToPath } from "node:url";
  let port, round, own;
  export const initialize = (data) => void ({ port, round, own } = data);
  function isForModel(specifier, parent = "") {
    if (parent.startsWith(own)) return specifier.startsWith("file:");
    return parent.includes("graft-task=") || (parent.startsWith("file:") && !parent.includes("/node_modules/"));
  }
  export const resolve = (specifier, context, next) => then(next(specifier, context), (resolved) => {
    if (isRequire(context)) return resolved;
    if (!resolved.url.startsWith("file:") || resolved.url.startsWith(own) || !isForModel(specifier, context.parentURL)) return resolved;
    const url = new URL(resolved.url);
    port.postMessage([fileURLToPath(url), createHash("sha256").update(readFileSync(url)).digest("hex")]);
    // Other hooks go by the extension at the end.
    url.searchParams.set("graft-task", Atomics.load(round, 0) + extname(url.pathname));
    return { ...resolved, url: url.href };
  });`;

/** Undoes `verilogString`. */
function withoutEscapes(text: string): string {
  const bytes = text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return Buffer.from(bytes, "latin1").toString();
}

export class InputWatcher {
  /** Models read with promises only while they load. After that such reads are Graft's, from its build cache. */
  isLoading = false;
  private readonly seen = new Map<string, string | null>();
  private readonly imports = new MessageChannel();
  private readonly round = new Int32Array(new SharedArrayBuffer(4));
  private readonly required = createRequire(import.meta.url).cache;
  private readonly requiredAtStart = new Set(Object.keys(this.required));
  private isDigesting = false;

  static async start(): Promise<InputWatcher> {
    const watcher = new InputWatcher();
    const { port2: port } = watcher.imports;
    await addModuleHooks(HOOKS, { port, round: watcher.round, own: OWN_URL }, [port]);
    return watcher;
  }

  private constructor() {
    for (const name of ["openSync", "readFileSync"]) this.spyOn(fs, name, () => true);
    for (const holder of [fs, fs.promises])
      for (const name of ["open", "readFile"]) this.spyOn(holder, name, () => this.isLoading);
    syncBuiltinESMExports();
  }

  begin(): void {
    Atomics.add(this.round, 0, 1);
    for (const path of Object.keys(this.required))
      if (!this.requiredAtStart.has(path) && !path.endsWith(".node")) delete this.required[path];
    // The loader reads its settings only once.
    for (const path of this.seen.keys()) if (!/^tsconfig.*\.json$/.test(basename(path))) this.seen.delete(path);
  }

  add(file: string): void {
    const path = resolve(file);
    if (this.isDigesting || IGNORED.some((prefix) => path.startsWith(prefix))) return;
    this.isDigesting = true;
    this.note(path, digestOf(path));
    this.isDigesting = false;
  }

  /** Imported Verilog is read on another thread. */
  addVerilog({ processes }: Design): void {
    const sources = new Set(importsAmong(processes).map(({ logic }) => logic.source));
    const files = [...sources].flatMap(({ origins, text }) => [
      ...origins.flatMap((origin) => origin?.file ?? []),
      ...Array.from(text.matchAll(/\$readmem[bh]\s*\(\s*"([^"]*)"/g), ([, path]) => withoutEscapes(path!)),
    ]);
    for (const file of new Set(files)) this.add(file);
  }

  end(): Inputs {
    for (let next; (next = receiveMessageOnPort(this.imports.port1));) this.note(...(next.message as [string, string]));
    return Object.fromEntries(this.seen);
  }

  private note(path: string, digest: string | null): void {
    this.seen.set(path, this.seen.has(path) && this.seen.get(path) !== digest ? UNSTEADY : digest);
  }

  private spyOn(holder: object, name: string, isWatched: () => boolean): void {
    const apply = (original: () => unknown, self: unknown, args: unknown[]): unknown => {
      const [file, flags] = args;
      const writes =
        name.startsWith("open") &&
        (typeof flags === "number" ? flags & fs.constants.O_WRONLY : typeof flags === "string" && /[wa]/.test(flags));
      const path = file instanceof URL ? fileURLToPath(file) : Buffer.isBuffer(file) ? String(file) : file;
      if (typeof path === "string" && !writes && isWatched()) this.add(path);
      return Reflect.apply(original, self, args);
    };
    Reflect.set(holder, name, new Proxy(Reflect.get(holder, name) as () => unknown, { apply }));
  }
}
