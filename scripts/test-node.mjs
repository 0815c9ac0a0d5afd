// npm run test:node: runs the tests that depend on Node's version under another Node, by default the newest that Graft supports.
// A version may come first among the arguments, and the rest go to Vitest.
import { runOrExit } from "./commands.mjs";
import { NODE_VERSIONS, pathWithNode } from "./node-versions.mjs";

/** Module hooks, native modules, threads, child processes, the inspector, built-ins, and checkpoints from Node 20. */
const TESTS = [
  "test/cli/loading.test.ts",
  "test/cli/node-versions.test.ts",
  "test/hdl-gen/language/faults.test.ts",
  "test/hdl-gen/language/snippets.test.ts",
  "test/host-runtime/exit.test.ts",
  "test/host-runtime/sharing.test.ts",
  "test/platforms/serial.test.ts",
  "test/release/release.test.ts",
  "test/sweep/local.test.ts",
];

const args = process.argv.slice(2);
const version = /^\d+(\.\d+)*$/.test(args[0]) ? args.shift() : NODE_VERSIONS.at(-1);
try {
  process.env.PATH = pathWithNode(version);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
console.error(`Testing on Node ${version}`);
runOrExit("node", "scripts/test.mjs", ...TESTS, ...args);
