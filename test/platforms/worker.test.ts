import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { execaNode } from "execa";
import typescript from "typescript";
import { expect, onTestFinished, test, vi } from "vitest";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { END_OF_REPLY, bufferedFrames } from "../../src/host-runtime/device.js";
import { openBuildCache } from "../../src/platforms/build-cache.js";
import { buildLibrary } from "../../src/platforms/verilator/build.js";
import { compileWasm } from "../../src/platforms/wasm/compile.js";
import { openWasm } from "../../src/platforms/wasm/device.js";
import { Encoder, encodeFunction, encodeModule } from "../../src/platforms/wasm/encoding.js";
import { MemoryMap } from "../../src/platforms/wasm/memory-map.js";
import { openOnWorker } from "../../src/platforms/worker/device.js";
import { GraftError } from "../../src/reflect/diagnostics.js";
import { countdownDevice, startCountdown } from "../support/probe-device.js";
import { driveDevice, randomDevice } from "../support/random-circuit.js";

const wasmRecipe = ({ top, widths }) => ({ platform: "wasm", ...compileWasm(top, widths) });
const countdown = countdownDevice();
/** A period that outlasts any test. */
const FOREVER = 2 ** 32 - 1;

async function open(recipe = wasmRecipe(countdown)) {
  const device = await openOnWorker(recipe);
  onTestFinished(() => device.close());
  return device;
}

/** Where a reply is cut depends on timing, but its frames and its length in cycles do not. */
async function replies(device, widths) {
  const { collected, fpgaCycles } = await driveDevice(device, widths, 1, 200);
  return { frames: collected.flat(), fpgaCycles };
}

test("wasm on a worker answers as it does in-process", async () => {
  const design = randomDevice(3, 16);
  const { top, widths } = design;
  expect(await replies(await open(wasmRecipe(design)), widths)).toEqual(await replies(openWasm(top, widths), widths));
});

test("so does a library built by Verilator", async () => {
  const { top, widths } = randomDevice(3, 8);
  const library = await buildLibrary(printVerilog(top), { cache: openBuildCache() });
  expect(await replies(await open({ platform: "verilator", library, widths }), widths)).toEqual(await replies(openWasm(top, widths), widths));
});

test("the device runs from submit, and an answer that is ready needs no promise", async () => {
  const device = await open();
  let answer;
  // A limit of one cycle cannot finish this reply, so only running beforehand can. A slow thread gets longer each time.
  for (let pause = 20; answer !== 1 && pause < 20_000; pause *= 2) {
    startCountdown(device, 0, 10_000);
    await sleep(pause);
    answer = device.collect(1);
    if ((await answer) === 0) await device.collect(Infinity);
  }
  expect(answer).toBe(1);
});

test("up keeps its frames until the next collect", async () => {
  const device = await open();
  startCountdown(device, 1, 0);
  expect(await device.collect(100)).toBe(2);
  startCountdown(device, 9, 0);
  await sleep(20);
  expect([...device.up.subarray(0, 4)]).toEqual([0, 1, 1, 0]);
});

test("a reply longer than up arrives whole and in order", async () => {
  const device = await open();
  const capacity = bufferedFrames(countdown.widths);
  const [sizes, counts] = [[], []];
  startCountdown(device, 2 * capacity + 4, 2);
  for (let ended = false; !ended;) {
    const frames = await device.collect(Infinity);
    sizes.push(frames);
    for (let i = 0; i < frames; i++) counts.push(device.up[2 * i + 1]);
    ended = (device.up[2 * frames - 2] & END_OF_REPLY) !== 0;
  }
  expect(sizes).toEqual([capacity, capacity, 5]);
  expect(counts).toEqual(counts.map((_, i) => 2 * capacity + 4 - i));
});

test("a silent device stops at the clock limit", async () => {
  const device = await open();
  startCountdown(device, 0, FOREVER);
  expect(() => device.submit(1)).toThrow("has not been collected");
  expect(await device.collect(5000)).toBe(0);
  const before = device.fpgaCycles();
  expect(before).toBeGreaterThanOrEqual(5000);
  expect([await device.collect(3000), device.fpgaCycles()]).toEqual([0, before + 3000]);
});

test("a device that cannot open is an error", async () => {
  const opening = openOnWorker({ ...wasmRecipe(countdown), binary: new Uint8Array(8) });
  await expect(opening).rejects.toThrow(GraftError);
  await expect(opening).rejects.toThrow("The wasm platform could not start");
});

test("an exception on the worker fails that collect and all later calls", async () => {
  const map = new MemoryMap();
  map.allocate(1 << 20);
  const unreachable = 0x00;
  const device = await open({ ...wasmRecipe(countdown), binary: encodeModule([], encodeFunction([], new Encoder().byte(unreachable)), map) });
  device.submit(1);
  await expect(device.collect(10)).rejects.toThrow("The device's thread failed: unreachable");
  expect(() => device.submit(1)).toThrow(GraftError);
});

test("the worker's death fails a waiting collect", async () => {
  const unref = vi.spyOn(Worker.prototype, "unref");
  onTestFinished(() => unref.mockRestore());
  const device = await open();
  startCountdown(device, FOREVER, FOREVER);
  const waiting = device.collect(Infinity);
  void unref.mock.contexts[0].terminate();
  await expect(waiting).rejects.toThrow("The device's thread ended early");
});

test("close stops a running device", async () => {
  const device = await open();
  startCountdown(device, FOREVER, FOREVER);
  const failed = expect(device.collect(Infinity)).rejects.toThrow("The device is closed");
  await device.close();
  await failed;
});

test("compiled to JavaScript, it needs no loader and lets the process exit, closed or not", async () => {
  const folder = mkdtempSync(join(tmpdir(), "graft-worker-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const source = new URL("../../src/", import.meta.url);
  const ownFiles = readdirSync(new URL("platforms/worker", source)).map((name) => `platforms/worker/${name}`);
  for (const file of [...ownFiles, "platforms/wasm/instantiate.ts", "host-runtime/device.ts", "reflect/diagnostics.ts"]) {
    const compilerOptions = { target: "ES2023", module: "ES2022", verbatimModuleSyntax: true };
    const { outputText } = typescript.transpileModule(readFileSync(new URL(file, source), "utf8"), { compilerOptions });
    mkdirSync(join(folder, file, ".."), { recursive: true });
    writeFileSync(join(folder, file.replace(/ts$/, "js")), outputText);
  }
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "recipe"), serialize(wasmRecipe(countdown)));
  writeFileSync(join(folder, "main.js"), `
    import { readFileSync } from "node:fs";
    import { deserialize } from "node:v8";
    import { openOnWorker } from "./platforms/worker/device.js";
    for (const closes of [true, false]) {
      const device = await openOnWorker(deserialize(readFileSync("recipe")));
      device.down.set([2, 1000000]);
      device.submit(1);
      console.log(await device.collect(Infinity));
      if (closes) await device.close();
    }`);
  expect((await execaNode("main.js", { cwd: folder, nodeOptions: [] })).stdout).toBe("3\n3");
});
