// Apart from the compiler, so that a worker loads only this.
import { bufferedFrames } from "../../host-runtime/device.js";
import type { Device } from "../../host-runtime/device.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { WasmProgram } from "./compile.js";

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly run: (cycles: number) => number;
}

/** TypeScript has this global only among the browser's. */
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** V8 switches to optimised code only when a function is entered, so the loop returns now and then. */
const CYCLES_PER_CALL = 1 << 14;

export function instantiateWasm({ binary, widths, layout }: WasmProgram): Device {
  const { memory, run } = start(binary);
  const words = new Uint32Array(memory.buffer);
  const capacity = bufferedFrames(widths);
  const { downWords, upWords } = widths;
  const [submitted, sent] = [layout.submittedCount / 4, layout.sentCount / 4];
  const [received, stop] = [layout.receivedCount / 4, layout.stopFlag / 4];
  let cycles = 0;
  return {
    down: new Uint32Array(memory.buffer, layout.down, capacity * downWords),
    up: new Uint32Array(memory.buffer, layout.up, capacity * upWords),
    submit(frames) {
      if (!(frames >= 0 && frames <= capacity)) throw new RangeError(`A batch holds up to ${capacity} frames, not ${frames}`);
      words[submitted] = frames * downWords * 4;
      words[sent] = 0;
    },
    collect(clockLimit) {
      words[received] = 0;
      words[stop] = 0;
      for (let left = Math.ceil(clockLimit); left > 0 && words[stop] === 0; left -= CYCLES_PER_CALL) {
        const allowed = Math.min(left, CYCLES_PER_CALL);
        cycles += allowed - run(allowed);
      }
      return words[received] / (upWords * 4);
    },
    fpgaCycles: () => cycles,
    close() {},
  };
}

function start(binary: Uint8Array): Exports {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
  } catch (cause) {
    throw new GraftError(`The wasm platform could not start: ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}
