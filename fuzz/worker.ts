// Runs cases in a process of its own, which can be ended if one hangs. Its argument is a scratch folder.
import { join } from "node:path";
import { openBuildCache } from "../src/platforms/build-cache.js";
import { Reflector } from "../src/reflect/reflector.js";
import { deviceOpener } from "./devices.js";
import type { FuzzPlatform, OpenDevice } from "./devices.js";
import { runCase } from "./run-case.js";
import type { Trial } from "./run-case.js";
import { inOneBuild } from "./verilator-batch.js";

export interface Request {
  readonly sources: readonly string[];
  readonly platform: FuzzPlatform;
}

Reflector.keepInspectorOpen();
const folder = process.argv[2]!;
// Each design is built once, so it would only clutter the user's cache.
const cache = openBuildCache(join(folder, "cache"));

async function serve({ sources, platform }: Request): Promise<Trial[]> {
  const tasks = sources.map(
    (source, i) => (open: OpenDevice) => runCase(source, open, join(folder, `${i}.part`), platform === "passes"),
  );
  if (platform === "verilator") return inOneBuild(tasks, cache);
  const trials: Trial[] = [];
  for (const task of tasks) trials.push(await task(deviceOpener(platform, cache)));
  return trials;
}

process.on("message", (request: Request) => void serve(request).then((trials) => process.send!(trials)));
process.on("disconnect", () => process.exit());
