import { Module, bool, clocked, comb, connect, cycle, final, input, log, output, sint, struct, thread, transplant, uint } from "graftsim";

const Pair = struct({ low: uint(8), high: sint(12) });

class Packet {
  constructor(readonly id: number, readonly size: number) {}

  weight() {
    return (this.id * this.size) & 0xfff;
  }
}

function* pause(cycles: number) {
  yield cycles;
  return cycles;
}

class Source extends Module {
  value = output(uint(16), 3);
  pair = output(Pair);
  pulse = output(bool);
  steps = [2, 1, 4];
  total = 0;
  isWarm = false;

  *burst(first: number, { stride }) {
    let sum = 0;
    for (let i = 0; i < 3; i++) {
      sum = (sum + first + i * stride) & 0xffff;
      this.value.write(sum);
      yield;
    }
    return sum + (yield* pause(2));
  }

  *run() {
    if (!this.isWarm) {
      this.isWarm = true;
      yield 3;
    }
    for (let round = 0; ; round = (round + 1) & 0xff) {
      const packet = new Packet(round, this.total & 15);
      for (const step of this.steps) {
        this.total = (this.total + (yield* this.burst(packet.weight(), { stride: step }))) & 0xffff;
        yield step;
      }
      this.value.write(yield* pause(5));
    }
  }

  main = thread(() => this.run());
  tick = clocked(() => {
    this.pulse.write(cycle() % 7 === 0);
    this.pair.write({ low: cycle(), high: -this.total });
  });
}

class Sink extends Module {
  near = input(uint(16));
  far = input(Pair);
  pulse = input(bool);
  digest = output(uint(32));
  bytes = new Uint8Array(2048);
  words = new Uint32Array(this.bytes.buffer);
  last: Packet | null = null;
  wide = 1n;
  calls = 0;
  hash = 0;

  note = transplant(() => void this.calls++);
  show = comb(() => this.digest.write(this.hash));
  step = clocked(() => {
    const { low, high } = this.far.read();
    this.bytes[(low * 5) & 63] = this.near.read();
    this.hash = (Math.imul(this.hash, 31) + this.words[low & 15] + high + (this.last?.weight() ?? 1)) >>> 0;
    this.wide = BigInt.asUintN(90, this.wide * 3n + BigInt(low));
    if (low % 3 === 0) this.last = new Packet(low, this.near.read() & 7);
  });

  *watch() {
    for (let seen = 0; seen < 6; seen++) {
      yield this.pulse;
      this.note();
      log("pulse", seen, cycle());
    }
  }

  watcher = thread(() => this.watch());
}

class Monitor extends Module {
  digest = input(uint(32));
  recent: { at: number; value: number }[] = [];
  byResidue = new Map<number, object>();
  residues = new Set<number>();
  mean = 0;

  step = clocked(() => {
    const entry = { at: cycle(), value: this.digest.read() };
    if (this.recent.push(entry) > 4) this.recent.shift();
    this.byResidue.set(entry.value % 5, entry);
    this.residues.add(entry.value % 11);
    this.mean = 0.9 * this.mean + entry.value / 10;
    log(cycle(), entry.value, this.mean, this.recent.map((old) => this.byResidue.get(old.value % 5) === old), [...this.residues], [...this.byResidue.keys()]);
  });
}

class System extends Module {
  source = new Source();
  sink = new Sink();
  monitor = new Monitor();

  constructor(latency: number) {
    super();
    connect(this.source.value, this.sink.near, { latency: 3 });
    connect(this.source.pair, this.sink.far, { latency });
    connect(this.source.pulse, this.sink.pulse);
    connect(this.sink.digest, this.monitor.digest, { latency: 2 });
  }

  report = final(() => log("final", this.source.total, this.sink.wide, this.sink.calls, this.sink.last?.id, this.sink.bytes.subarray(0, 64)));
}

/** The version-1 fixture was saved from this model, so its fields and yields must stay as they are. */
export const system = ({ latency = 9 }) => new System(latency);

class Base extends Module {
  *fetch(x: number) {
    yield;
    return (x * 7 + cycle()) & 0xff;
  }
}

/** A yield in every kind of statement and expression. */
class Grammar extends Base {
  cells = [1, 2, 3];
  sum = 0;

  override *fetch(x: number) {
    return (yield* super.fetch(x)) ^ 1;
  }

  forward(x: number) {
    return this.fetch(x + 1);
  }

  *pair(x: number, y = 4, ...rest: number[]) {
    yield;
    return [x + y, rest[0]];
  }

  *expressions(n: number) {
    const i = n % 3;
    this.cells[i] += yield* this.fetch(n);
    this.cells[i] &= 0xff;
    const { a, b } = { a: cycle() & 0xff, b: yield* this.forward(n) };
    log(Math.max(a, yield* this.fetch(b)), n & 1 ? yield* this.fetch(1) : yield* this.fetch(2));
    if (n & 2 && (yield* this.fetch(3)) > 9) log("both");
    this.cells[i] ||= yield* this.fetch(n);
    this.sum &&= yield* this.fetch(this.sum);
    const j = (n + 1) % 3;
    [this.cells[j], this.sum] = yield* this.pair(n, undefined, a);
  }

  *statements(n: number) {
    outer: for (let i = 0; i < 3; i++) {
      let j = 0;
      do {
        if (j === 1 && i === 1) continue outer;
        yield;
      } while (++j < 2);
      log("turn", i, j);
    }
    switch (n & 3) {
      case 0: log("zero"); yield; break;
      default: { const held = cycle() & 0xff; yield 2; log("held", held); break; }
      case 1: yield; log("one");
    }
    try {
      yield;
      if (n & 1) throw n;
    } catch (thrown) {
      yield;
      log("caught", thrown);
    } finally {
      log("finally");
    }
    for (const [index, cell] of this.cells.entries()) {
      yield;
      log(index, cell);
    }
    while ((yield* this.fetch(n)) % 4 === 0) log("again");
  }

  *run() {
    for (let n = 0; ; n = (n + 1) & 0xff) {
      yield* this.expressions(n);
      yield* this.statements(n);
      log(cycle(), this.sum, this.cells[0], this.cells[1], this.cells[2]);
    }
  }

  main = thread(() => this.run());
}

export const grammar = () => new Grammar();
