// The node that every miss goes to: the shared L2, a directory of who holds each line, and DRAM. It serves one request at a time.
import { Module, counter, cycle, dynamic, thread } from "graftsim";
import type { Type, Wait } from "graftsim";
import { Cache, Dram, receiver, sender } from "graftsim/library";
import type { CacheGeometry, Flit, Receiver, Sender } from "graftsim/library";
import { BLOCK_BITS, Reply, Request, nodeOf } from "./messages.js";
import type { Message } from "./messages.js";

const L2_CYCLES = 3;
const DIRECTORY_ENTRIES = 2048;
const L2_LIMITS: CacheGeometry = { size: 131_072, ways: 4, line: 2 ** BLOCK_BITS };

export class Home extends Module {
  readonly fromNetwork: Receiver<Flit<Message>>;
  readonly toNetwork: Sender<Flit<Message>>;

  readonly cache: Cache;
  readonly dram = new Dram({ banks: 8, rowBytes: 2048 });
  /** Lines taken from an L1 because another core wrote to them, and because the directory had no room. */
  readonly invalidations = counter();
  readonly recalls = counter();

  private readonly line: { readonly blockBits: number };
  /** Direct-mapped. A line that loses its entry is taken from the L1s. */
  private readonly trackedLines = new Uint32Array(DIRECTORY_ENTRIES);
  private readonly sharers = new BigUint64Array(DIRECTORY_ENTRIES);

  constructor(
    private readonly cores: number,
    flit: Type<Flit<Message>>,
    l2: CacheGeometry,
  ) {
    super();
    this.toNetwork = sender(flit);
    this.fromNetwork = receiver(flit);
    this.cache = new Cache({ ...l2, limits: L2_LIMITS });
    this.line = dynamic({ blockBits: Math.log2(l2.line) - BLOCK_BITS });
  }

  server = thread(() => this.serve());

  /** What a request from a lone core leaves here, without its timing. Gives the block that the core must drop, if any. */
  warm(kind: Request, block: number): number | undefined {
    const address = block * 2 ** BLOCK_BITS;
    const { hit, writesBack, victim } = this.cache.access(address, kind === Request.Write || kind === Request.Atomic);
    if (writesBack) this.dram.warm(victim);
    if (!hit) this.dram.warm(address);
    if (kind !== Request.Read) return undefined;
    const line = block >>> this.line.blockBits;
    const entry = line % DIRECTORY_ENTRIES;
    const tracked = this.trackedLines[entry]!;
    const recalls = tracked !== line && this.sharers[entry] !== 0n;
    this.trackedLines[entry] = line;
    this.sharers[entry] = 1n;
    return recalls ? tracked << this.line.blockBits : undefined;
  }

  // Hardware has a copy of the code from each yield to the next, so a yield goes before what several paths reach.
  private *serve(): Generator<Wait> {
    for (;;) {
      const { kind, core, block } = yield* this.receive();
      const blockBits = this.line.blockBits & 7;
      yield L2_CYCLES;
      yield* this.lookUp(block * 2 ** BLOCK_BITS, kind === Request.Write || kind === Request.Atomic);
      if (kind !== Request.Fetch) yield* this.track(block >>> blockBits, blockBits, core, kind !== Request.Read);
      if (kind === Request.Write) continue;
      const reply = kind === Request.Fetch ? Reply.Instructions : Reply.Data;
      for (let left = kind === Request.Atomic ? 1 : 1 << blockBits; left > 0; left--)
        yield* this.send({ kind: reply, core, block }, left === 1);
    }
  }

  private *lookUp(address: number, isWrite: boolean): Generator<Wait> {
    const { hit, writesBack, victim } = this.cache.access(address, isWrite);
    for (let left = hit ? 0 : writesBack ? 2 : 1; left > 0; left--) {
      yield;
      yield this.dram.access(left === 2 ? victim : address, cycle());
    }
  }

  /** A read joins a line's sharers, and a write removes all but the writer. */
  private *track(line: number, blockBits: number, core: number, isWrite: boolean): Generator<Wait> {
    yield;
    const entry = line % DIRECTORY_ENTRIES;
    const tracked = this.trackedLines[entry]!;
    if (isWrite && tracked !== line) return;
    const own = BigInt.asUintN(this.cores, 1n << BigInt(core));
    const before = BigInt.asUintN(this.cores, this.sharers[entry]!);
    const after = isWrite ? before & own : tracked === line ? before | own : own;
    const losers = tracked === line ? before & ~after : before;
    this.trackedLines[entry] = line;
    this.sharers[entry] = after;
    const block = (tracked << blockBits) >>> 0;
    for (let rest = losers; rest !== 0n; rest &= rest - 1n) {
      yield;
      let other = this.cores - 1;
      for (let lower = other - 1; lower >= 0; lower--) if ((rest >> BigInt(lower)) & 1n) other = lower;
      (isWrite ? this.invalidations : this.recalls).add();
      yield* this.send({ kind: Reply.Invalidate, core: other, block }, true);
    }
  }

  private *receive(): Generator<Wait, Message> {
    this.fromNetwork.ready.write(true);
    yield this.fromNetwork.valid;
    this.fromNetwork.ready.write(false);
    return this.fromNetwork.data.read().payload;
  }

  private *send(payload: Message, last: boolean): Generator<Wait> {
    this.toNetwork.valid.write(true);
    this.toNetwork.data.write({ destination: nodeOf(payload.core), last, payload });
    yield this.toNetwork.ready;
    this.toNetwork.valid.write(false);
  }
}
