import type { Delay } from "./elaborate.js";

/** The values in flight on a connection with latency, oldest first. */
export class DelayLine {
  private readonly ring: unknown[];
  private oldest = 0;
  /** At the start of a cycle this equals the latency, unless the line's ends run at different times. */
  length: number;

  constructor(readonly delay: Delay) {
    const { latency } = delay.connection;
    this.ring = new Array<unknown>(latency + 1).fill(delay.to.source.type.zero());
    this.length = latency;
    delay.inFlight?.forEach((value, i) => (this.ring[i] = value));
  }

  push(value: unknown): void {
    if (this.length === this.ring.length) this.replace(this.contents());
    this.ring[(this.oldest + this.length++) % this.ring.length] = value;
  }

  shift(): unknown {
    const value = this.ring[this.oldest];
    this.oldest = (this.oldest + 1) % this.ring.length;
    this.length--;
    return value;
  }

  first(): unknown {
    return this.ring[this.oldest];
  }

  /** The value that is `offset` cycles from coming out. */
  at(offset: number): unknown {
    return this.ring[(this.oldest + offset) % this.ring.length];
  }

  contents(): unknown[] {
    return Array.from({ length: this.length }, (_, i) => this.at(i));
  }

  replace(values: readonly unknown[]): void {
    this.ring.length = 2 * values.length + 1;
    values.forEach((value, i) => (this.ring[i] = value));
    this.oldest = 0;
    this.length = values.length;
  }
}
