import { bufferedFrames } from "../../host-runtime/device.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { FAILED, SAME_BATCH, loadHarness } from "../verilator/library.js";

/** Starts a library that the host has built. The host's side checks batches, and stops at the first failure. */
export async function openBuiltLibrary(path: string, { downWords, upWords }: FrameWidths): Promise<Device> {
  const harness = await loadHarness(path);
  if (harness.downWords() !== downWords || harness.upWords() !== upWords) {
    throw new RangeError(
      `The design's frames are ${harness.downWords()} and ${harness.upWords()} words, not ${downWords} and ${upWords}`,
    );
  }
  const failure = (): GraftError => new GraftError(`Verilator stopped the simulation: ${harness.lastFailure()}`);
  const capacity = bufferedFrames({ downWords, upWords });
  const buffers = new Uint32Array(capacity * (downWords + upWords));
  const handle = harness.open(capacity);
  if (handle === null) throw failure();
  let batch = SAME_BATCH;
  return {
    down: buffers.subarray(0, capacity * downWords),
    up: buffers.subarray(capacity * downWords),
    submit(frames) {
      batch = frames;
    },
    collect(clockLimit) {
      const frames = harness.collect(handle, buffers, batch, clockLimit);
      if (frames === FAILED) throw failure();
      batch = SAME_BATCH;
      return frames;
    },
    fpgaCycles: () => harness.cycles(handle),
    close: () => harness.close(handle),
  };
}
