/**
 * The ports of a device's top circuit, besides the clock. A frame moves at each clock edge where its
 * `valid` and `ready` are both set. Every output comes from registers alone, never from an input.
 *
 *     in  down_valid, down_data, up_ready
 *     out down_ready, up_valid, up_data
 *
 * Both data ports are a whole number of 32-bit words wide, with a frame's first word in the lowest bits.
 */
export interface FrameWidths {
  readonly downWords: number;
  readonly upWords: number;
}

/** Set in the first word of the frame that ends the device's reply to a batch. */
export const END_OF_REPLY = 1;

/** Hardware, as the host sees it: batches of frames go down, and each is answered by one reply. */
export interface Device {
  /** The host lays a batch out here, and leaves it alone until the reply has ended. */
  readonly down: Uint32Array;
  /** Holds the frames of the latest `collect`, until the next. */
  readonly up: Uint32Array;
  /** Starts to send the first `frames` frames of `down`. Does not wait. */
  submit(frames: number): void;
  /**
   * Gives the number of frames now in `up`. Returns once the reply has ended, `up` is full or `clockLimit`
   * FPGA cycles have passed, so the host calls it until it sees `END_OF_REPLY`. In-process devices never
   * return a promise.
   */
  collect(clockLimit: number): number | Promise<number>;
  /** FPGA cycles so far. */
  fpgaCycles(): number;
  close(): void | Promise<void>;
}

/** Frames that each of a device's two buffers holds. */
export function bufferedFrames({ downWords, upWords }: FrameWidths): number {
  const bufferWords = 1 << 18;
  return Math.max(64, Math.min(4096, Math.floor(bufferWords / Math.max(downWords, upWords))));
}
