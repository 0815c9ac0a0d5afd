import { bounded, counter, uint } from "../../sim/api.js";
import type { Counter } from "../../sim/api.js";
import { AddressSpace } from "./address-space.js";
import { bitsFor } from "../bits.js";
import { OptionChecker } from "../options.js";
import { words } from "./words.js";
import type { Words } from "./words.js";

export interface DramOptions {
  /** A power of two: 8 unless given. Consecutive rows lie in consecutive banks. */
  readonly banks?: number | undefined;
  /** A power of two: 2,048 unless given. */
  readonly rowBytes?: number | undefined;
  /** Cycles until data starts to move from an open row: 14 unless given. */
  readonly hitLatency?: number | undefined;
  /** The same from any other row, with precharge and activation: three times `hitLatency` unless given. */
  readonly missLatency?: number | undefined;
  /** Cycles for which an access holds the bus: 4 unless given. */
  readonly burst?: number | undefined;
  /** 32 unless given, and at most 53. */
  readonly addressBits?: number | undefined;
}

const LONGEST_LATENCY = 0xffff;
/** Enough for two months at 50 MHz. */
const TIME_BITS = 48;

/** The timing of banked DRAM with open rows. Data crosses one bus, in the order of the requests. */
export class Dram {
  readonly rowHits: Counter = counter();
  readonly rowMisses: Counter = counter();
  private readonly hitLatency: number;
  private readonly missLatency: number;
  private readonly burst: number;
  private readonly columnBits: number;
  private readonly addresses: AddressSpace;
  /** For each bank, row × 2 + 1, or 0 before its first access. */
  private readonly openRows: Words;
  /** The only absolute time. The others count from it and stop at zero, so they are narrow and never wrap. */
  private busFreeAt = 0;
  /** For each bank, how long after `busFreeAt` it could first give data from another row. */
  private readonly reopening: number[];

  constructor(options: DramOptions = {}) {
    const check = new OptionChecker("Dram");
    check.keys("options", options, ["banks", "rowBytes", "hitLatency", "missLatency", "burst", "addressBits"]);
    const { banks = 8, rowBytes = 2048, hitLatency = 14, missLatency = 3 * hitLatency, burst = 4, addressBits = 32 } = options;
    const bankBits = bitsFor(check.powerOfTwo("banks", banks, 1, 256));
    this.columnBits = bitsFor(check.powerOfTwo("rowBytes", rowBytes, 4, 2 ** 20));
    this.hitLatency = check.whole("hitLatency", hitLatency, 0, LONGEST_LATENCY);
    this.missLatency = check.whole("missLatency", missLatency, hitLatency, 3 * LONGEST_LATENCY);
    this.burst = check.whole("burst", burst, 1, LONGEST_LATENCY);
    const rowShift = this.columnBits + bankBits;
    this.addresses = new AddressSpace(check.whole("addressBits", addressBits, rowShift, 53), rowShift);
    this.openRows = words(banks, this.addresses.tagBits + 1);
    this.reopening = new Array<number>(banks).fill(0);
    bounded(this, { busFreeAt: uint(TIME_BITS), reopening: uint(Math.max(bitsFor(missLatency + 1), 1)) });
  }

  /** Queues an access in cycle `now`, and gives the cycles from then until its data has moved. */
  access(address: number, now: number): number {
    if (!Number.isFinite(now)) throw new RangeError(`A Dram needs the cycle of an access, not ${now}`);
    const { missLatency, reopening } = this;
    const bank = this.bankOf(address);
    const row = this.openRowFor(address);
    const hit = this.openRows[bank] === row;
    this.openRows[bank] = row;
    if (hit) this.rowHits.add();
    else this.rowMisses.add();

    const backlog = Math.max(this.busFreeAt - now, 0);
    const idle = Math.min(Math.max(now - this.busFreeAt, 0), missLatency);
    // A bank works while earlier data crosses the bus, so the backlog hides that much of its latency.
    const exposed = (hit ? this.hitLatency : missLatency) - Math.min(backlog, missLatency);
    const busy = Math.max(exposed, hit ? 0 : reopening[bank]! - idle, 0) + this.burst;
    for (let other = 0; other < reopening.length; other++)
      reopening[other] = other === bank ? missLatency : Math.max(reopening[other]! - idle - busy, 0);
    this.busFreeAt = Math.max(this.busFreeAt, now) + busy;
    return backlog + busy;
  }

  /** Opens the row that holds an address, in no time and without counting. */
  warm(address: number): void {
    this.openRows[this.bankOf(address)] = this.openRowFor(address);
  }

  private bankOf(address: number): number {
    return (address >>> this.columnBits) & (this.reopening.length - 1);
  }

  private openRowFor(address: number): number {
    return this.addresses.tagOf(address, 0) * 2 + 1;
  }
}
