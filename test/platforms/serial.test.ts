// The real driver against a board's own top level, which runs under Verilator behind a pseudo-terminal.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { rtl, run } from "graftsim";
import { runWith } from "../../src/flow/run/run.js";
import { openSerial } from "../../src/platforms/serial/device.js";
import { graft, scratchFolder } from "../cli/support.js";
import { partFile } from "../support/hybrid.js";
import { expectedOutput, importModel, modelPath } from "../support/models.js";
import { PATIENT, buildBoard, startBoard } from "../support/serial-board.js";

const BRIEF = 0.3;
/** The transplant model has the usual rate. The others have the fewest clocks to a bit, and one more. */
const BAUDS = { transplant: 1_000_000, crossings: 3_000_000, names: 2_400_000 };
const part = partFile("tohw 0 [ top.dut ]; hwattrib 0 clock = 12;");

const programs = {};
/** `drift` is how much slower the host's UART is than the board's. */
async function boardWith(name, { drift = 0, ...noise } = {}) {
  const baud = BAUDS[name];
  const { files, hash } = await rtl(await importModel(name), { part, shell: "serial", baud });
  const board = await startBoard(await (programs[name] ??= buildBoard(files)), { clocksPerBit: (12e6 / baud) * (1 + drift), ...noise });
  return { ...board, name, hash, baud };
}

/** Like the serial platform, but for the timeout. A run that meets no fault never waits for it. */
async function runOn({ name, port, baud, hash }, { timeoutSeconds = PATIENT, ...options } = {}) {
  let text = "";
  const opener = ({ widths }) => openSerial({ port, baud, hash, widths, timeoutSeconds });
  const result = await runWith(await importModel(name), { part, output: (more) => (text += more), ...options }, opener);
  return { ...result, transcript: `${text}exit ${result.exitCode}\n` };
}

describe.each(Object.keys(BAUDS))("%s gives its expected output", (name) => {
  test("over a clean link, with the two clocks 2% apart", async () => {
    const { transcript } = await runOn(await boardWith(name, { drift: 0.02 }));
    expect(transcript).toBe(expectedOutput(name));
  });

  test("when bytes are corrupted, dropped, repeated and inserted both ways", async () => {
    const board = await boardWith(name, { drift: -0.02, seed: name.length, faultChance: 0.003 });
    expect((await runOn(board)).transcript).toBe(expectedOutput(name));
    const { down, up } = await board.faults();
    expect(Math.min(down, up)).toBeGreaterThan(15);
  });
});

test("a board that has run must be programmed again", async () => {
  const board = await boardWith("crossings");
  await runOn(board, { cycles: 3 });
  await expect(runOn(board)).rejects.toThrow(/has already run a model[^]*program the board again/);
  await board.programAgain();
  expect((await runOn(board, { cycles: 3 })).cycles).toBe(3);
});

test("a wrong bitstream is named, even with other frame widths, and the board stays fresh", async () => {
  const [board, other] = [await boardWith("crossings"), await boardWith("names")];
  await expect(runOn({ ...other, port: board.port })).rejects.toThrow(
    new RegExp(`wrong bitstream: it has design ${board.hash} \\(frames of 4 words down .* needs design ${other.hash} \\(frames of 5 words down`),
  );
  await expect(runOn({ ...board, hash: other.hash })).rejects.toThrow(/wrong bitstream/);
  expect((await runOn(board, { cycles: 3 })).cycles).toBe(3);
});

test("the wrong baud rate leaves the board silent", async () => {
  await expect(runOn(await boardWith("crossings", { drift: 1 }), { timeoutSeconds: BRIEF })).rejects.toThrow(
    /No board answers on .*: nothing came[^]*built for 3000000 baud/,
  );
});

test("a read ends when its bytes come, with no timer to wake the process", async () => {
  const board = await boardWith("crossings");
  const script = `import { openLine } from "./dist/platforms/serial/port.js";
    const line = await openLine(process.argv[1], ${board.baud});
    setTimeout(() => console.log("waiting"), 200);
    setTimeout(() => console.log("woken by a timer"), 60_000);
    await line.read();
    process.exit(0);`;
  const command = [process.execPath, "--input-type=module", "--eval", script];
  const started = (child) => child.stdout.once("data", board.babble);
  expect(await graft([board.port], { command, started })).toMatchObject({ status: 0, stdout: "waiting\n" });
});

describe("the command line", () => {
  const command = ({ name, port, baud }, options) =>
    graft(["run", modelPath(`${name}.ts`), "--part", part, "--platform", "serial", "--port", port, "--baud", String(baud)], options);

  test("runs a model on a board", async () => {
    const { stdout, status } = await command(await boardWith("crossings"));
    expect(`${stdout}exit ${status}\n`).toBe(expectedOutput("crossings"));
  });

  test("gives an error when the link is cut in the middle of a run", async () => {
    const board = await boardWith("transplant", { bytesUntilCut: 5000 });
    const { stdout, stderr, status } = await command(board);
    expect(stderr).toMatch(/The link to the board on .* is lost: .* came in 4 s/);
    expect(status).toBe(1);
    expect(stdout).not.toBe("");
    expect(expectedOutput("transplant").slice(0, stdout.length)).toBe(stdout);
  });
});

test.each([
  ["missing", () => {}, /there is no such port/],
  ["a file", (path) => writeFileSync(path, "mine"), /it is not a serial port/],
])("a port that is %s is an error", async (name, make, message) => {
  const port = join(scratchFolder(), name);
  make(port);
  await expect(run(await importModel("crossings"), { part, platform: "serial", port })).rejects.toThrow(message);
});

test("a port that another run holds is an error", async () => {
  const board = await boardWith("crossings");
  const options = { ...board, widths: { downWords: 4, upWords: 4 }, timeoutSeconds: PATIENT };
  const device = await openSerial(options);
  onTestFinished(() => device.close());
  await expect(openSerial(options)).rejects.toThrow(/another program is using it/);
});
