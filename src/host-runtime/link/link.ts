import { Down, HEADER_WORDS, KIND_MASK, KIND_SHIFT, REPLY, Up, WOKE } from "../../interface/frames.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { END_OF_REPLY } from "../device.js";
import type { Device, FrameWidths } from "../device.js";
import { DONE } from "../hardware.js";
import type { Waiting } from "../hardware.js";

/** Takes a frame that starts at `base` in `words`. */
export type Receiver = (words: Uint32Array, base: number) => void;

export interface Traffic {
  roundTrips: number;
  bytesToHardware: number;
  bytesFromHardware: number;
  /** Spent waiting for the device. */
  deviceSeconds: number;
}

/** A collection returns at least this often, so that a device that never answers is noticed. */
const CLOCKS_PER_COLLECTION = 1 << 20;
/** Reading the clock can take longer than a round trip, so of the waits that are sure to be brief only one in so many is timed. */
const BRIEF_WAITS_PER_TIMING = 17;
const BRIEF_WAIT_CLOCKS = 1 << 16;

/** The host's end of the link. It gathers frames into a batch, and hands the frames of the reply to their receivers. */
export class Link {
  readonly traffic: Traffic = { roundTrips: 0, bytesToHardware: 0, bytesFromHardware: 0, deviceSeconds: 0 };
  /** By the kind of frame. */
  readonly receivers: Receiver[] = [];
  readonly words: Uint32Array;
  /** The target cycle that the latest frame came from. */
  cycle = 0;
  woke = false;
  /** Frames in the batch that has not been sent. */
  gathered = 0;
  inFlight = false;
  /** Whether the device has ever answered with a promise. */
  hasWaited = false;
  /** How many FPGA cycles the frames gathered so far may keep the device silent for. */
  patience = 0;
  private readonly capacity: number;
  private silence = 0;
  private briefWaits = 0;

  constructor(
    readonly device: Device,
    private readonly widths: FrameWidths,
  ) {
    this.words = device.down;
    this.capacity = Math.floor(device.down.length / widths.downWords);
  }

  get full(): boolean {
    return this.gathered === this.capacity;
  }

  /** Where the latest gathered frame starts. */
  get latest(): number {
    return (this.gathered - 1) * this.widths.downWords;
  }

  /** Adds an empty frame, and says where it starts. The batch must be neither full nor in flight. */
  add(kind: number, number: number = 0): number {
    const { words } = this;
    const base = this.gathered++ * this.widths.downWords;
    for (let at = base + HEADER_WORDS, end = base + this.widths.downWords; at < end; at++) words[at] = 0;
    words[base] = kind << KIND_SHIFT;
    words[base + 1] = number;
    return base;
  }

  submit(): void {
    if (this.gathered === 0) this.add(Down.tokens);
    this.words[this.latest]! |= REPLY;
    this.device.submit(this.gathered);
    this.traffic.roundTrips++;
    this.traffic.bytesToHardware += 4 * this.widths.downWords * this.gathered;
    this.patience += 64 * this.gathered;
    this.gathered = 0;
    this.inFlight = true;
  }

  /** Sends the batch, unless one is in flight already, and takes in the whole reply. */
  exchange(): Waiting {
    if (!this.inFlight) this.submit();
    this.silence = 0;
    const answer = this.collectAtOnce();
    return answer ? this.await(answer) : DONE;
  }

  /** Takes in frames until the reply ends, or the device gives a promise. */
  private collectAtOnce(): Promise<number> | undefined {
    while (this.inFlight) {
      const share = this.patience > BRIEF_WAIT_CLOCKS ? 1 : this.shareOfBriefWait();
      const asked = share > 0 ? performance.now() : 0;
      const answer = this.device.collect(CLOCKS_PER_COLLECTION);
      if (share > 0) this.traffic.deviceSeconds += (share * (performance.now() - asked)) / 1000;
      if (typeof answer !== "number") return answer;
      this.receive(answer);
    }
    this.patience = 0;
    return undefined;
  }

  /** How many waits this one's time stands for. The first ones, which are slow, stand for themselves. */
  private shareOfBriefWait(): number {
    if (++this.briefWaits < 1 << 16) return 1;
    return this.briefWaits % BRIEF_WAITS_PER_TIMING === 0 ? BRIEF_WAITS_PER_TIMING : 0;
  }

  private *await(first: Promise<number>): Waiting {
    this.hasWaited = true;
    for (let answer: Promise<number> | undefined = first; answer; answer = this.collectAtOnce()) {
      const asked = performance.now();
      const frames: number = yield answer;
      this.traffic.deviceSeconds += (performance.now() - asked) / 1000;
      this.receive(frames);
    }
  }

  private receive(frames: number): void {
    this.silence = frames > 0 ? 0 : this.silence + CLOCKS_PER_COLLECTION;
    if (this.silence > this.patience + CLOCKS_PER_COLLECTION)
      throw new GraftError(
        `The run is stuck: the device has not answered for ${this.silence} FPGA cycles since target cycle ${this.cycle}`,
      );
    const { up } = this.device;
    const { upWords } = this.widths;
    this.traffic.bytesFromHardware += 4 * upWords * frames;
    for (let base = 0; base < frames * upWords; base += upWords) {
      const header = up[base]!;
      const kind = (header >>> KIND_SHIFT) & KIND_MASK;
      if (kind !== Up.hello) this.cycle += (up[base + 1]! - this.cycle) >>> 0;
      this.woke = (header & WOKE) !== 0;
      this.receivers[kind]!(up, base);
      if (header & END_OF_REPLY) this.inFlight = false;
    }
  }
}
