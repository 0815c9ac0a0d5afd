import { END_OF_REPLY, bufferedFrames } from "../../host-runtime/device.js";
import type { Device, FrameWidths } from "../../host-runtime/device.js";
import { FIGURE, SAME_BATCH, SIGNAL, changesSoon } from "./mailbox.js";
import type { Mailbox } from "./mailbox.js";

/** How long the device runs between looks at the host's limit and at its wish to close. */
const CYCLES_PER_SLICE = 1024;

/** Answers the host's requests until it closes the device. Blocks the thread, so the device must be in-process. */
export function serve(device: Device, widths: FrameWidths, { signals, figures, down, staged }: Mailbox): void {
  const { downWords, upWords } = widths;
  const capacity = bufferedFrames(widths);
  const isClosing = (): boolean => Atomics.load(signals, SIGNAL.closing) !== 0;
  /** Frames in `staged`, and whether the last of them ends the reply. */
  let held = 0;
  let ended = false;

  function run(): void {
    const start = device.fpgaCycles();
    while (!ended && held < capacity && !isClosing()) {
      const limit = Atomics.load(signals, SIGNAL.limited) ? figures[FIGURE.clockLimit]! : Infinity;
      const left = limit - (device.fpgaCycles() - start);
      if (!(left > 0)) return;
      const frames = device.collect(Math.min(left, CYCLES_PER_SLICE)) as number;
      if (frames === 0) continue;
      staged.set(device.up.subarray(0, frames * upWords), held * upWords);
      held += frames;
      ended = (staged[(held - 1) * upWords]! & END_OF_REPLY) !== 0;
    }
  }

  let given = 0;
  for (let answers = 0; ;) {
    if (!changesSoon(signals, SIGNAL.requests, answers)) {
      while (Atomics.load(signals, SIGNAL.requests) === answers) Atomics.wait(signals, SIGNAL.requests, answers);
    }
    if (isClosing()) return;
    staged.copyWithin(0, given * upWords, held * upWords);
    held -= given;
    ended &&= held > 0;
    const batch = signals[SIGNAL.batch]!;
    if (batch !== SAME_BATCH) {
      device.down.set(down.subarray(0, batch * downWords));
      device.submit(batch);
    }
    run();
    if (isClosing()) return;
    signals[SIGNAL.frames] = given = Math.min(held, capacity);
    figures[FIGURE.fpgaCycles] = device.fpgaCycles();
    Atomics.store(signals, SIGNAL.answers, (answers = (answers + 1) | 0));
    Atomics.notify(signals, SIGNAL.answers);
  }
}
