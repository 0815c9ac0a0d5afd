import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { Platform } from "../../platforms/external/platform.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { choiceHint } from "../../reflect/suggestions.js";
import { PLATFORMS } from "../options.js";

export interface PlatformChoice {
  readonly name: string;
  /** For one from outside the package: its function, or the file that exports that. */
  readonly external?: Platform | string;
}

/** A name that is not Graft's own is a path or a package, seen from `namedIn` or else from the working folder. */
export function findPlatform(platform: string | Platform, namedIn?: string): PlatformChoice {
  if (typeof platform === "function") return { name: platform.name || "external", external: platform };
  if ((PLATFORMS as readonly string[]).includes(platform)) return { name: platform };
  const file = locate(String(platform), namedIn === undefined ? process.cwd() : dirname(resolve(namedIn)));
  if (file) return { name: platform, external: file };
  throw new UsageError({
    message: `There is no platform ${platform}`,
    hint: `${choiceHint(String(platform), PLATFORMS)} You may also name a file or a package of your own.`,
  });
}

function locate(name: string, folder: string): string | undefined {
  const path = resolve(folder, name);
  if (/\.[cm]?[jt]s$/.test(name) && existsSync(path)) return path;
  try {
    const found = createRequire(resolve(folder, "any.js")).resolve(name);
    // Node's own modules resolve to their bare names.
    return existsSync(found) ? found : undefined;
  } catch {
    return undefined;
  }
}
