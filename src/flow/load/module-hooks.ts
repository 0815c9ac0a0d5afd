// Node has two kinds of module hook. `register` runs them on a thread of their own, and is deprecated from Node 26.
// `registerHooks` runs them in place, ahead of all those of the first kind. A hook here is written once, and serves as either.
import NodeModule from "node:module";
import type { Transferable } from "node:worker_threads";

interface Hooks {
  initialize?(data: unknown): void;
  readonly resolve?: unknown;
  readonly load?: unknown;
}

/** In earlier releases of these lines `registerHooks` mishandles CommonJS. tsx changes over at the same ones, and the order needs that. */
const FIRST_SOUND_RELEASES = [
  [22, 22, 3],
  [24, 11, 1],
  [25, 1, 0],
] as const;

/** What every hook's source may use. `next` gives a promise only on the thread, and only hooks that run in place see `require`. */
const PRELUDE = `
  const IN_PLACE = ${runsHooksInPlace(process.versions.node)};
  const then = (result, action) => (result instanceof Promise ? result.then(action) : action(result));
  const isRequire = ({ conditions }) => conditions.includes("require") && !conditions.includes("import");`;

export function runsHooksInPlace(version: string): boolean {
  const [major = 0, minor = 0, patch = 0] = version.split(".").map((part) => parseInt(part));
  const first = FIRST_SOUND_RELEASES.find((release) => release[0] === major) ?? FIRST_SOUND_RELEASES[2];
  return (major - first[0] || minor - first[1] || patch - first[2]) >= 0;
}

export const asModuleUrl = (source: string): string => `data:text/javascript,${encodeURIComponent(source)}`;

/**
 * Puts hooks ahead of all earlier ones. They are given as the text of a module, since the thread could not load Graft's
 * TypeScript. Its `initialize`, if it has one, gets `data`.
 */
export async function addModuleHooks(source: string, data?: unknown, transferList: Transferable[] = []): Promise<void> {
  const url = asModuleUrl(PRELUDE + source);
  if (!runsHooksInPlace(process.versions.node)) return NodeModule.register(url, { data, transferList });
  const { initialize, resolve, load } = (await import(url)) as Hooks;
  initialize?.(data);
  (NodeModule as unknown as { registerHooks(hooks: Hooks): void }).registerHooks({ resolve, load });
}
