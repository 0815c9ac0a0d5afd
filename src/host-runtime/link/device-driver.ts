// One device's part in a cycle: the frame that the host is filling for it, and the exchange of its batch.
import { CallOrder } from "../../interface/calls.js";
import { BEGIN, COMMIT, Down } from "../../interface/frames.js";
import { compositionOf, isBlocking } from "../../interface/interfaces.js";
import type { Net } from "../../sim/net.js";
import { DONE } from "../hardware.js";
import type { Hardware, Waiting } from "../hardware.js";
import type { Session } from "../session.js";
import type { Link } from "./link.js";
import { Tokens } from "./tokens.js";

const isSettled = (net: Net): boolean => net.settled;

export class DeviceDriver {
  readonly link: Link;
  readonly tokens: Tokens;
  readonly calls: CallOrder | undefined;
  readonly composesAll: boolean;
  readonly isBlocking: boolean;
  readonly mayStop: boolean;
  /** Whether it works beside the host and can have its next outputs ready, so that it pays to send frames early. */
  readonly gainsByEarlyFrames: boolean;
  /** Cycles that the device has been allowed to begin. */
  begun: number;
  /** Round trips before the present cycle. */
  private tripsBefore = 0;
  /** Where the frame of the present cycle starts, while it is still being filled. */
  private frame = -1;
  /** The inputs of the `comb` to call next, under `bl-none`. */
  private call: readonly Net[] | undefined;

  /** `overlaps` says whether the device works while the host does. */
  constructor(
    readonly hardware: Hardware,
    readonly session: Session,
    readonly overlaps: boolean,
  ) {
    const { compiled, plan, interfaceName } = hardware;
    this.link = session.link;
    this.tokens = new Tokens(hardware, this.link);
    this.begun = this.link.cycle;
    this.calls = interfaceName === "bl-none" ? new CallOrder(compiled, plan) : undefined;
    this.composesAll = compositionOf(interfaceName) === "mc";
    this.isBlocking = isBlocking(interfaceName);
    this.mayStop = session.raises.has("stop");
    this.gainsByEarlyFrames =
      overlaps && plan.up.some(({ isImmediate }) => isImmediate) && plan.up.every(({ waitsForBegin }) => !waitsForBegin);
  }

  /** Whether it has frames that have not been answered. */
  get isOwed(): boolean {
    return this.link.inFlight || this.link.gathered > 0;
  }

  get hasMetInThisCycle(): boolean {
    return this.link.traffic.roundTrips > this.tripsBefore;
  }

  beginCycle(cycle: number): void {
    const wasBegun = this.begun > cycle;
    this.tripsBefore = this.link.traffic.roundTrips;
    this.tokens.beginCycle(cycle, wasBegun);
    this.calls?.beginCycle();
    if (wasBegun) return;
    this.link.words[this.openFrame()]! |= BEGIN;
    this.begun = cycle + 1;
  }

  /** Whether the device has nothing more to add to this cycle's signals. If it has, `offer` must follow. */
  isSettled(): boolean {
    this.call = this.calls?.nextComb(isSettled);
    return this.tokens.missing === 0 && !this.call;
  }

  /** Puts the tokens that are ready in a frame, if there are any. */
  offer(): void {
    const { tokens, call } = this;
    if (this.frame < 0 && !call && !tokens.hasFreshTokens) return;
    tokens.send(this.openFrame(), call);
    if (call && this.calls!.isDone) this.link.words[this.frame]! |= COMMIT;
  }

  /** Gives one clocked unit its inputs. */
  callClocked(inputs: readonly Net[]): void {
    this.tokens.send(this.openFrame(), inputs);
  }

  closeFrame(): void {
    if (this.tokens.unsent > 0 || this.frame >= 0 || !(this.composesAll || this.calls?.isDone)) {
      this.tokens.send(this.openFrame());
      this.link.words[this.frame]! |= COMMIT;
    }
    this.frame = -1;
  }

  /** Sends the batch, and does not wait. */
  submit(): void {
    this.frame = -1;
    this.link.submit();
  }

  /** Takes in the reply to the batch in flight, and serves any misses. */
  collect(): Waiting {
    const { link, session } = this;
    link.patience += Math.max(1, this.begun - link.cycle) * session.longestCycle;
    const waiting = link.exchange();
    return waiting === DONE && !session.hasMisses ? DONE : this.finishCollecting(waiting);
  }

  private *finishCollecting(waiting: Waiting): Waiting {
    yield* waiting;
    if (this.session.hasMisses) yield* this.session.serveMisses(this.begun - this.link.cycle);
  }

  private openFrame(): number {
    return this.frame < 0 ? (this.frame = this.link.add(Down.tokens, 1)) : this.frame;
  }
}
