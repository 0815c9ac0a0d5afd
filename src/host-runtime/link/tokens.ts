// The host's ends of the channels.
import { Up } from "../../interface/frames.js";
import type { TokenField } from "../../interface/frames.js";
import { DelayLine } from "../../sim/delay-line.js";
import { ALWAYS } from "../../sim/net.js";
import type { Net } from "../../sim/net.js";
import type { Hardware } from "../hardware.js";
import { TokenPlace } from "./bits.js";
import type { Link } from "./link.js";

/** Tokens that have arrived for a net, oldest first. A connection with latency starts with that many zeros. */
interface Inbox {
  readonly net: Net;
  readonly queue: DelayLine;
}

/** A token's place in a frame, and one of the lines that it feeds. */
class Inlet extends TokenPlace {
  declare readonly line: DelayLine;

  constructor(field: TokenField, line: DelayLine) {
    super(field);
    this.line = line;
  }
}

export class Tokens {
  /** Nets of this cycle that the host still lacks. */
  missing = 0;
  /** Tokens of this cycle that have not been put in a frame. */
  unsent = 0;
  /** The cycle of the first tokens to arrive since `clear`. */
  firstArrival: number | undefined;
  readonly inboxes: Inbox[] = [];
  private readonly lines: readonly DelayLine[];
  private readonly outgoing: readonly TokenPlace[];
  private readonly sentIn: Float64Array;
  /** The host's. */
  cycle = -1;

  constructor(
    private readonly hardware: Hardware,
    private readonly link: Link,
  ) {
    const { plan, layout } = hardware;
    const queues = new Map(plan.up.map(({ net }): [Net, DelayLine[]] => [net, []]));
    const add = (from: Net, to: Net, latency: number, inFlight?: readonly unknown[]): void => {
      const queue = new DelayLine({ from, to, connection: { from: from.source, latency, site: to.source.site }, inFlight });
      queues.get(from)!.push(queue);
      this.inboxes.push({ net: to, queue });
    };
    for (const { net, isImmediate } of plan.up) if (isImmediate) add(net, net, 0);
    for (const { from, to, connection, inFlight } of plan.remoteDelays) add(from, to, connection.latency, inFlight);
    const incoming = layout.up.flatMap((field) => queues.get(field.net)!.map((line) => new Inlet(field, line)));
    this.lines = this.inboxes.map(({ queue }) => queue);
    this.outgoing = layout.down.map((field) => new TokenPlace(field));
    this.sentIn = new Float64Array(layout.down.length).fill(-1);
    link.receivers[Up.tokens] = (words, base) => {
      let arrived = 0;
      for (let i = 0; i < incoming.length; i++) {
        const inlet = incoming[i]!;
        if (!inlet.isPresent(words, base)) continue;
        inlet.line.push(inlet.read(words, base));
        arrived++;
      }
      if (arrived > 0) this.firstArrival ??= link.cycle;
    };
  }

  /** `alreadySent` is for a cycle that the device began with the tokens that it was holding. */
  beginCycle(cycle: number, alreadySent: boolean): void {
    this.cycle = cycle;
    this.missing = this.inboxes.length;
    this.unsent = alreadySent ? 0 : this.sentIn.length;
    if (alreadySent) this.sentIn.fill(cycle);
  }

  /** Settles the nets whose tokens have arrived. */
  supply(): void {
    const { lines } = this;
    const { stamp } = this.hardware.design.board;
    let { missing } = this;
    for (let i = 0; i < lines.length && missing > 0; i++) {
      const line = lines[i]!;
      if (line.length === 0 || line.to.settledAt >= stamp) continue;
      line.show();
      line.shift();
      line.to.settledAt = stamp;
      missing--;
    }
    this.missing = missing;
  }

  /** Whether a token is ready that has not been sent. */
  get hasFreshTokens(): boolean {
    return this.unsent > 0 && this.outgoing.some(({ net }, i) => this.sentIn[i] !== this.cycle && net.settled);
  }

  /** Writes into the frame the tokens that are ready, or only those of them in `only`. */
  send(frame: number, only?: readonly Net[]): void {
    const { outgoing, sentIn, cycle } = this;
    const { words } = this.link;
    let { unsent } = this;
    for (let i = 0; i < outgoing.length && unsent > 0; i++) {
      const place = outgoing[i]!;
      if (sentIn[i] === cycle || !place.net.settled || (only !== undefined && !only.includes(place.net))) continue;
      place.write(words, frame);
      sentIn[i] = cycle;
      unsent--;
    }
    this.unsent = unsent;
  }

  /** Forgets tokens that came early, before a quiet run makes them out of date. */
  clear(): void {
    for (const { queue } of this.inboxes) queue.replace([]);
    this.firstArrival = undefined;
  }

  /** After the last cycle: gives each connection with latency the value that the next cycle would see. */
  showDelayedValues(): void {
    for (const { net, queue } of this.inboxes) {
      if (queue.delay.from === net || net.settledAt === ALWAYS) continue;
      // If the run ended after that cycle had begun to settle, the value has been taken already.
      if (this.cycle !== this.link.cycle || !net.settled) queue.show();
      net.settledAt = ALWAYS;
    }
  }

  get unsentFields(): TokenField[] {
    return this.hardware.layout.down.filter((_, i) => this.sentIn[i] !== this.cycle);
  }
}
