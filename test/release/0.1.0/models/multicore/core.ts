// The timing of an in-order pipeline: fetch, decode, execute and memory, with full forwarding.
import { Module, bool, bounded, clocked, counter, histogram, input, output, uint } from "graftsim";
import type { Type } from "graftsim";
import { Cache, Fifo, Gshare, RiscvKind as Kind, receiver, sender } from "graftsim/library";
import type { CacheGeometry, Flit, Receiver, RiscvStep, Sender } from "graftsim/library";
import { BLOCK_BITS, Executed, HOME_NODE, Reply, Request } from "./messages.js";
import type { Message } from "./messages.js";

const BUFFER_DEPTH = 4;
const MULTIPLY_CYCLES = 3;
const DIVIDE_CYCLES = 20;
const LONGEST_TIMED_MISS = 255;
const L1_LIMITS: CacheGeometry = { size: 8192, ways: 2, line: 2 ** BLOCK_BITS };

/** How far a stage has got with its cache. */
enum Access {
  Lookup,
  Send,
  Wait,
  Done,
}

/** The register between two stages. */
class Latch {
  isFull = false;
  isMispredicted = false;
  kind: Kind = Kind.Alu;
  rd = 0;
  rs1 = 0;
  rs2 = 0;
  block = 0;

  fill({ kind, rd, rs1, rs2, block }: Latch | Executed, isMispredicted: boolean): void {
    this.isFull = true;
    this.isMispredicted = isMispredicted;
    this.kind = kind;
    this.rd = rd;
    this.rs1 = rs1;
    this.rs2 = rs2;
    this.block = block;
  }

  moveTo(next: Latch): void {
    next.fill(this, this.isMispredicted);
    this.isFull = false;
  }

  /** Whether it is a load whose result `user` cannot have yet. */
  holdsUp(user: Latch): boolean {
    const loads = this.kind === Kind.Load || this.kind === Kind.Atomic;
    return this.isFull && loads && this.rd !== 0 && (this.rd === user.rs1 || this.rd === user.rs2);
  }
}

export class Core extends Module {
  wanted = output(bool);
  executed = input(Executed);
  readonly toNetwork: Sender<Flit<Message>>;
  readonly fromNetwork: Receiver<Flit<Message>>;

  readonly instructionCache: Cache;
  readonly dataCache: Cache;
  readonly instructions = counter();
  readonly mispredictions = counter();
  readonly missCycles = histogram({ buckets: 16, width: 16 });

  private readonly predictor = new Gshare({ entries: 256, history: 4 });
  private readonly buffer = new Fifo(Executed, BUFFER_DEPTH);
  private readonly decoding = new Latch();
  private readonly executing = new Latch();
  private readonly accessing = new Latch();
  private fetchAccess = Access.Lookup;
  private dataAccess = Access.Lookup;
  private isArriving = false;
  private isRedirecting = false;
  private isSending = false;
  private busyCycles = 0;
  private waitedCycles = 0;

  constructor(
    private readonly id: number,
    flit: Type<Flit<Message>>,
    l1: CacheGeometry,
  ) {
    super();
    this.toNetwork = sender(flit);
    this.fromNetwork = receiver(flit);
    this.instructionCache = new Cache({ ...l1, limits: L1_LIMITS });
    this.dataCache = new Cache({ ...l1, write: "through", allocateOnWrite: false, limits: L1_LIMITS });
    bounded(this as object, { busyCycles: uint(5), waitedCycles: uint(8) });
  }

  // Later stages go first, so that each sees the room that the next one has made.
  step = clocked(() => {
    if (this.toNetwork.fires()) this.isSending = false;
    const dataCacheIsBusy = this.takeReply();
    if (!dataCacheIsBusy) this.lookUpData();
    this.accessMemory();
    this.execute();
    if (this.decoding.isFull && !this.executing.isFull && !this.accessing.holdsUp(this.decoding))
      this.decoding.moveTo(this.executing);
    this.fetch();
    this.refill();
    this.toNetwork.valid.write(this.isSending);
    this.fromNetwork.ready.write(true);
  });

  /** What an instruction leaves in the caches and the predictor, without its timing. `ask` stands in for the network. */
  warm({ pc, nextPc, kind, address }: RiscvStep, ask: (kind: Request, block: number) => void): void {
    if (!this.instructionCache.access(pc, false).hit) ask(Request.Fetch, pc >>> BLOCK_BITS);
    if (kind === Kind.Branch) this.predictor.update(pc, nextPc !== pc + 4);
    if (kind === Kind.Atomic) ask(Request.Atomic, address >>> BLOCK_BITS);
    if (kind !== Kind.Load && kind !== Kind.Store) return;
    const { hit } = this.dataCache.access(address, kind === Kind.Store);
    if (kind === Kind.Store || !hit) ask(kind === Kind.Store ? Request.Write : Request.Read, address >>> BLOCK_BITS);
  }

  /** Says whether the reply took the data cache's port. */
  private takeReply(): boolean {
    if (!this.fromNetwork.fires()) return false;
    const { last, payload } = this.fromNetwork.data.read();
    if (last && payload.kind === Reply.Instructions) this.fetchAccess = Access.Done;
    if (last && payload.kind === Reply.Data) this.dataAccess = Access.Done;
    if (payload.kind !== Reply.Invalidate) return false;
    this.dataCache.invalidate(payload.block * 2 ** BLOCK_BITS);
    return true;
  }

  /** Says whether the network could take it. */
  private send(kind: Request, block: number): boolean {
    if (this.isSending) return false;
    this.toNetwork.data.write({ destination: HOME_NODE, last: true, payload: { kind, core: this.id, block } });
    return (this.isSending = true);
  }

  /** Stores write through, and atomics are carried out at the home node. */
  private lookUpData(): void {
    const { isFull, kind, block } = this.accessing;
    if (!isFull || this.dataAccess !== Access.Lookup || (kind !== Kind.Load && kind !== Kind.Store)) return;
    const { hit } = this.dataCache.access(block * 2 ** BLOCK_BITS, kind === Kind.Store);
    this.dataAccess = hit && kind === Kind.Load ? Access.Done : Access.Send;
  }

  private accessMemory(): void {
    const { isFull, kind, block } = this.accessing;
    if (!isFull) return;
    if (this.dataAccess === Access.Lookup && kind !== Kind.Load && kind !== Kind.Store)
      this.dataAccess = kind === Kind.Atomic ? Access.Send : Access.Done;
    const request = kind === Kind.Load ? Request.Read : kind === Kind.Store ? Request.Write : Request.Atomic;
    if (this.dataAccess === Access.Send && this.send(request, block))
      this.dataAccess = kind === Kind.Store ? Access.Done : Access.Wait;
    if (this.dataAccess === Access.Wait && this.waitedCycles < LONGEST_TIMED_MISS) this.waitedCycles++;
    if (this.dataAccess !== Access.Done) return;
    if (this.waitedCycles > 0) this.missCycles.record(this.waitedCycles);
    this.waitedCycles = 0;
    this.dataAccess = Access.Lookup;
    this.accessing.isFull = false;
    this.instructions.add();
  }

  private execute(): void {
    const { isFull, kind, isMispredicted } = this.executing;
    if (!isFull) return;
    const needed = kind === Kind.Multiply ? MULTIPLY_CYCLES : kind === Kind.Divide ? DIVIDE_CYCLES : 1;
    if (this.busyCycles < needed) this.busyCycles++;
    if (this.busyCycles < needed || this.accessing.isFull) return;
    this.busyCycles = 0;
    if (isMispredicted) this.isRedirecting = false;
    this.executing.moveTo(this.accessing);
  }

  /** The wrong path is not modelled: after a misprediction, fetch waits until the branch has executed. */
  private fetch(): void {
    if (this.buffer.isEmpty || this.isRedirecting || this.decoding.isFull) return;
    const next = this.buffer.peek();
    if (this.fetchAccess === Access.Lookup)
      this.fetchAccess = this.instructionCache.access(next.pc, false).hit ? Access.Done : Access.Send;
    if (this.fetchAccess === Access.Send && this.send(Request.Fetch, next.pc >>> BLOCK_BITS)) this.fetchAccess = Access.Wait;
    if (this.fetchAccess !== Access.Done) return;
    this.fetchAccess = Access.Lookup;
    this.isRedirecting = this.mispredicts(next);
    if (this.isRedirecting) this.mispredictions.add();
    this.decoding.fill(next, this.isRedirecting);
    this.buffer.shift();
  }

  /** Fetch works out the target of a branch or a direct jump, but never foresees any other. */
  private mispredicts({ pc, isTaken, kind, rs1 }: Executed): boolean {
    if (kind !== Kind.Branch) return isTaken && (kind !== Kind.Jump || rs1 !== 0);
    const predicted = this.predictor.predict(pc);
    this.predictor.update(pc, isTaken);
    return predicted !== isTaken;
  }

  /** An instruction arrives two cycles after the decision to ask for it, so room is kept for those on their way. */
  private refill(): void {
    if (this.isArriving) this.buffer.push(this.executed.read());
    this.isArriving = this.wanted.read();
    this.wanted.write(this.buffer.length + Number(this.isArriving) < BUFFER_DEPTH);
  }
}
