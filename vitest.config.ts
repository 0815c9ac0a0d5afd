import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defaultExclude, defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const LONG_TESTS = "test/**/*.long.test.ts";
const MINUTE = 60_000;

/** `--mode long` runs the tests that are too slow for CI, and only those. */
const SUITES = {
  quick: {
    include: ["test/**/*.test.ts"],
    exclude: [...defaultExclude, LONG_TESTS],
    testTimeout: 10 * MINUTE,
    hookTimeout: 10 * MINUTE,
  },
  long: { include: [LONG_TESTS], testTimeout: 240 * MINUTE, hookTimeout: 30 * MINUTE },
};

export default defineConfig(({ mode }) => ({
  resolve: { alias: { "graftsim/library": source("library/index.ts"), graftsim: source("index.ts") } },
  test: {
    ...(mode === "long" ? SUITES.long : SUITES.quick),
    setupFiles: ["test/support/set-up.ts"],
    // Compiling makes much short-lived garbage, which a larger nursery collects less often.
    execArgv: ["--max-semi-space-size=64"],
    maxWorkers: availableParallelism(),
  },
}));
