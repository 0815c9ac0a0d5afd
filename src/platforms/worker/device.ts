/// <reference lib="es2024.sharedmemory" />
import type { Worker } from "node:worker_threads";
import { bufferedFrames } from "../../host-runtime/device.js";
import type { Device } from "../../host-runtime/device.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { FIGURE, SAME_BATCH, SIGNAL, changesSoon, createMailbox } from "./mailbox.js";
import type { Mailbox } from "./mailbox.js";
import type { Recipe } from "./recipe.js";
import { startThread } from "./start-thread.js";

/**
 * Opens a device on a thread of its own, where it runs from `submit` on while the host does other work.
 * Like an FPGA, it may have run past a `collect`'s limit before that `collect` is called.
 */
export async function openOnWorker(recipe: Recipe): Promise<Device> {
  const device = new WorkerDevice(recipe);
  await device.opened;
  return device;
}

class WorkerDevice implements Device {
  readonly down: Uint32Array;
  readonly up: Uint32Array;
  readonly opened: Promise<void>;
  private readonly exited: Promise<unknown>;
  private readonly mailbox: Mailbox;
  private readonly worker: Worker;
  private readonly capacity: number;
  private readonly upWords: number;
  private answers = 0;
  private running = false;
  private cycles = 0;
  private failure: GraftError | undefined;

  constructor(recipe: Recipe) {
    this.capacity = bufferedFrames(recipe.widths);
    this.upWords = recipe.widths.upWords;
    this.mailbox = createMailbox(recipe.widths);
    this.down = this.mailbox.down;
    this.up = new Uint32Array(this.capacity * this.upWords);
    const worker = (this.worker = startThread(recipe, this.mailbox));
    worker.on("error", (cause: Error) => this.fail(`The device's thread failed: ${cause.message}`, { cause }));
    worker.on("exit", (code) => this.fail(`The device's thread ended early, with status ${code}`));
    this.exited = new Promise((resolve) => worker.once("exit", resolve));
    this.opened = new Promise((resolve, reject) => {
      worker.once("exit", () => reject(this.failure));
      worker.once("message", () => {
        // The thread keeps the process alive only while the host waits for it.
        worker.unref();
        resolve();
      });
    });
  }

  submit(frames: number): void {
    if (!(frames >= 0 && frames <= this.capacity))
      throw new RangeError(`A batch holds up to ${this.capacity} frames, not ${frames}`);
    if (this.failure) throw this.failure;
    if (this.running) throw new RangeError("The previous batch has not been collected");
    Atomics.store(this.mailbox.signals, SIGNAL.limited, 0);
    this.request(frames);
  }

  collect(clockLimit: number): number | Promise<number> {
    if (this.failure) throw this.failure;
    const { signals, figures } = this.mailbox;
    figures[FIGURE.clockLimit] = clockLimit;
    Atomics.store(signals, SIGNAL.limited, 1);
    if (!this.running) this.request(SAME_BATCH);
    return changesSoon(signals, SIGNAL.answers, this.answers) ? this.takeAnswer() : this.awaitAnswer();
  }

  fpgaCycles(): number {
    return this.cycles;
  }

  async close(): Promise<void> {
    this.fail("The device is closed");
    Atomics.store(this.mailbox.signals, SIGNAL.closing, 1);
    this.request(SAME_BATCH);
    this.worker.ref();
    await this.exited;
  }

  private request(batch: number): void {
    const { signals } = this.mailbox;
    this.running = true;
    signals[SIGNAL.batch] = batch;
    Atomics.add(signals, SIGNAL.requests, 1);
    Atomics.notify(signals, SIGNAL.requests);
  }

  private async awaitAnswer(): Promise<number> {
    const { signals } = this.mailbox;
    this.worker.ref();
    while (!this.failure && Atomics.load(signals, SIGNAL.answers) === this.answers) {
      await Atomics.waitAsync(signals, SIGNAL.answers, this.answers).value;
    }
    if (this.failure) throw this.failure;
    this.worker.unref();
    return this.takeAnswer();
  }

  /** The frames are copied, so that they outlast the next `submit`. */
  private takeAnswer(): number {
    const { signals, figures, staged } = this.mailbox;
    const frames = signals[SIGNAL.frames]!;
    this.up.set(staged.subarray(0, frames * this.upWords));
    this.cycles = figures[FIGURE.fpgaCycles]!;
    this.answers = (this.answers + 1) | 0;
    this.running = false;
    return frames;
  }

  /** Keeps the first failure, and wakes a `collect` that is waiting. */
  private fail(message: string, options?: ErrorOptions): void {
    this.failure ??= new GraftError(message, options);
    Atomics.notify(this.mailbox.signals, SIGNAL.answers);
  }
}
