// npm test and npm run test:long: sets up whatever is missing, then runs Vitest with the arguments given.
import { runOrExit } from "./commands.mjs";
import { ensureOptionalPeers, ensureProject } from "./project.mjs";
import { TEST_PACKAGES, ensurePackages } from "./system-packages.mjs";

if (!ensurePackages(TEST_PACKAGES)) process.exit(1);
ensureProject();
ensureOptionalPeers();
runOrExit(process.execPath, "node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2));
