// Runs Yosys once, off the main thread. See src/platforms/yosys/run-yosys.ts.
// Plain JavaScript, because a worker starts without the loader that lets its parent import TypeScript.
import { Buffer } from "node:buffer";
import { parentPort, workerData } from "node:worker_threads";
import { runYosys } from "@yowasp/yosys";

const { args, files, resultFile } = workerData;
const log = [];
const keep = (bytes) => bytes && log.push(Buffer.from(bytes));

try {
  const written = await runYosys(args, files, { stdout: keep, stderr: keep });
  parentPort.postMessage({ result: Buffer.from(written[resultFile]).toString() });
} catch (error) {
  parentPort.postMessage({ failure: `${Buffer.concat(log)}\n${error}` });
}
