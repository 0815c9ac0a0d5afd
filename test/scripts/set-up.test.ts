import { readFileSync, rmSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { MockClone } from "./mock-clone.js";

const START = ["node", "scripts/start.mjs"];
const TEST = ["node", "scripts/test.mjs"];
const CI = ["/bin/bash", ".ci/run"];
const CUT = "examples/riscv/model.ts --part examples/riscv/core.part";
const TEST_ONLY = "libsystemc-dev time gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf chromium iverilog gtkwave qemu-system-misc munge slurmctld slurmd slurm-client";

function unprivileged(sudo = "exit 1") {
  const clone = new MockClone();
  clone.mock("id", "echo 1000");
  clone.mock("sudo", sudo);
  return clone;
}

describe("npm start", () => {
  test("sets up a fresh clone and shows the demo", () => {
    const { status, callsOf } = new MockClone().run(START);
    expect(status).toBe(0);
    expect(callsOf("apt-get")).toEqual([
      expect.stringMatching(/ update$/),
      expect.stringMatching(/ install -y --no-install-recommends verilator g\+\+ make$/),
    ]);
    expect(callsOf("frontend")).toEqual(["noninteractive", "noninteractive"]);
    expect(callsOf("npm")).toEqual(["ci --include=dev", "run --silent build"]);
    expect(callsOf("graft")).toEqual([`partition ${CUT}`, `run ${CUT}`, `area ${CUT}`]);
  });

  test("says what it installs before it does, and goes on if that fails", () => {
    const clone = new MockClone();
    clone.mock("apt-get", "echo no network >&2; exit 100");
    const { status, stderr, callsOf } = clone.run(START);
    expect(stderr).toMatch(/^Installing with apt-get: verilator, g\+\+, make\nno network/);
    expect(stderr).toContain("\n  apt-get update && apt-get install --no-install-recommends verilator g++ make\n");
    expect(callsOf("graft")).toContain(`run ${CUT} --platform wasm`);
    expect(status).toBe(0);
  });

  test("repeats only the steps that are out of date", () => {
    const clone = new MockClone();
    clone.run(START);
    const again = clone.run(START);
    expect([...again.callsOf("apt-get"), ...again.callsOf("npm")]).toEqual([]);

    utimesSync(clone.path("src/index.ts"), new Date(), new Date("2200-01-01"));
    expect(clone.run(START).callsOf("npm")).toEqual(["run --silent build"]);
    clone.lock("2.0.0");
    expect(clone.run(START).callsOf("npm")).toContain("ci --include=dev");
  });

  test("installs through sudo when that needs no password", () => {
    const { stderr, callsOf } = unprivileged('shift; [ "$1" = true ] || exec "$@"').run(START);
    expect(stderr).toContain("Installing with sudo apt-get");
    expect(callsOf("sudo").at(-1)).toMatch(/^-n env DEBIAN_FRONTEND=noninteractive apt-get .* install /);
    expect(callsOf("graft")).toContain(`run ${CUT}`);
  });

  test("prints the line to run and uses WebAssembly where it may not install", () => {
    const { status, stderr, callsOf } = unprivileged().run(START);
    expect(callsOf("apt-get")).toEqual([]);
    expect(stderr).toContain("sudo apt-get update && sudo apt-get install --no-install-recommends verilator g++ make\n");
    expect(stderr).toContain("Going on with --platform wasm");
    expect(callsOf("graft")).toContain(`run ${CUT} --platform wasm`);
    expect(status).toBe(0);
  });

  test("stops at a failed build, and tries it again next time", () => {
    const clone = new MockClone();
    clone.mock("npm", 'case "$*" in *build) /bin/mkdir -p dist; exit 2 ;; esac');
    for (const { status, callsOf } of [clone.run(START), clone.run(START)]) {
      expect(status).toBe(2);
      expect(callsOf("graft")).toEqual([]);
    }
  });
});

describe("npm test", () => {
  test("installs only what is missing, and passes on arguments and status", () => {
    const clone = new MockClone();
    clone.run(START);
    const { status, callsOf } = clone.run([...TEST, "test/sim", "--bail=1"], { STATUS: "3" });
    expect(callsOf("apt-get").at(-1)).toMatch(new RegExp(`--no-install-recommends ${TEST_ONLY}$`));
    expect(callsOf("vitest")).toEqual(["run test/sim --bail=1"]);
    expect(status).toBe(3);
  });

  test("installs the optional peers, once", () => {
    const clone = new MockClone();
    expect(clone.run(TEST).callsOf("npm").at(-1)).toBe("install --no-save --save-dev --include=dev large-tool@2.1.0");
    expect(clone.run(TEST).callsOf("npm")).toEqual([]);
  });

  test("notices a cross compiler without its C library", () => {
    const clone = new MockClone();
    clone.run(TEST);
    rmSync(clone.path("path/picolibc.specs"));
    expect(clone.run(TEST).callsOf("apt-get").at(-1)).toMatch(/--no-install-recommends picolibc-riscv64-unknown-elf$/);
  });

  test("fails with the line to run on a machine without apt-get", () => {
    const clone = unprivileged();
    rmSync(clone.path("path/apt-get"));
    const { status, stderr, callsOf } = clone.run(TEST);
    expect(stderr).toContain(`sudo apt-get install --no-install-recommends verilator g++ make ${TEST_ONLY}\n`);
    expect(callsOf("vitest")).toEqual([]);
    expect(status).toBe(1);
  });
});

describe("npm run test:long", () => {
  test("does the same set-up, and asks for the long tests", () => {
    const { scripts } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
    const { callsOf } = new MockClone().run(scripts["test:long"].split(" "));
    expect(callsOf("npm")).toContain("ci --include=dev");
    expect(callsOf("vitest")).toEqual(["run --mode long"]);
  });
});

describe("npm run test:node", () => {
  const OTHER_NODE = ["node", "scripts/test-node.mjs", "99", "--bail=1"];
  const inClone = (clone) => ({ XDG_CACHE_HOME: clone.path("cache") });
  const INSTALL = `while [ "$1" != --prefix ]; do shift; done; /bin/mkdir -p "$2/bin"; /bin/cp "$PATH/other-node" "$2/bin/node"`;

  test("installs that Node once, and runs the tests under it", () => {
    const clone = new MockClone();
    clone.mock("other-node", "exit 3");
    clone.mock("conda", INSTALL);
    const { status, callsOf } = clone.run(OTHER_NODE, inClone(clone));
    expect(callsOf("conda")).toEqual([expect.stringMatching(/--override-channels --channel conda-forge nodejs=99$/)]);
    expect(callsOf("other-node")).toEqual([expect.stringMatching(/^scripts\/test.mjs test\/cli\/loading.test.ts .* --bail=1$/)]);
    expect(status).toBe(3);
    expect(clone.run(OTHER_NODE, inClone(clone)).callsOf("conda")).toEqual([]);
  });

  test("tries again after an install that broke off", () => {
    const clone = new MockClone();
    clone.mock("other-node", "");
    clone.mock("micromamba", `${INSTALL}; echo no network >&2; exit 1`);
    for (const { status, stderr } of [clone.run(OTHER_NODE, inClone(clone)), clone.run(OTHER_NODE, inClone(clone))]) {
      expect(stderr).toMatch(/micromamba could not install nodejs=99:\nno network\n$/);
      expect(status).toBe(1);
    }
  });

  test("fails with one line where nothing can install it", () => {
    const clone = new MockClone();
    const stderr = "nodejs=99 comes from conda-forge. Put one of micromamba, mamba, conda on the PATH to install it.\n";
    expect(clone.run(OTHER_NODE, inClone(clone))).toMatchObject({ status: 1, stderr });
  });
});

describe(".ci/run", () => {
  const report = (failed: number) => `for last; do :; done; echo '{"numPassedTests":7,"numFailedTests":${failed}}' > "\${last#*=}"`;

  test.each([
    ["nothing", "none", "", "14 passed, 0 failed", 0],
    ["two tests", "test", `${report(2)}; exit 1`, "14 passed, 2 failed", 1],
    ["two tests on the newest Node", "test:node", `${report(2)}; exit 1`, "14 passed, 2 failed", 1],
    ["the set-up", "test", "exit 1", "7 passed, 1 failed", 1],
    ["the install of the newest Node", "test:node", "exit 1", "7 passed, 1 failed", 1],
    ["the linter", "lint", "exit 1", "14 passed, 1 failed", 1],
    ["the type checker", "typecheck", "exit 1", "14 passed, 1 failed", 1],
  ])("with %s failing", (_, failingScript, failure, summary, expectedStatus) => {
    const clone = new MockClone();
    clone.mock("npm", `case $2 in ${failingScript}) ${failure} ;; test*) ${report(0)} ;; esac`);
    const { status, stdout, callsOf } = clone.run(CI);
    expect(callsOf("npm").map((call) => call.split(" ")[1])).toEqual(["test", "test:node", "lint", "typecheck"]);
    expect(stdout.trimEnd().split("\n").at(-1)).toBe(summary);
    expect(status).toBe(expectedStatus);
  });
});
