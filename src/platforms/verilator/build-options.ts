import type { BuildCache } from "../build-cache.js";

export interface BuildOptions {
  readonly cache: BuildCache;
  /** Called when something is compiled, and with a warning. */
  readonly onProgress?: ((line: string) => void) | undefined;
  /** Kills the tools. The build is then rejected with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}
