import { Module, array, biguint, bool, clocked, comb, connect, cycle, final, input, log, output, signal, sint, struct, thread, transplant, uint } from "graftsim";
import { Bench, Probe } from "./bench.js";
import { Phase } from "./helpers.js";

function* receive(io, beats) {
  let sum = 0;
  for (let beat = 0; beat < beats; beat++) {
    yield io.go;
    sum += io.a.read() & 255;
  }
  return sum;
}

class Stage extends Module {
  in = input(uint(16));
  out = output(uint(16));
  total = 0;
  constructor(readonly id: number) { super(); }
  step = clocked(() => this.out.write((this.total += this.in.read() ^ this.id)));
}

const Message = struct({ valid: bool, delta: sint(5), words: array(uint(4), 2), wide: biguint(70) });

export const snippets = {
  *"yield in loops and branches"(io) {
    for (let round = 0; ; round++) {
      if (io.a.read() & 1) yield;
      else for (const wait of [1, 2]) yield wait;
      do yield; while (io.b.read() & 1);
      io.say(round);
    }
  },
  *"yield in a switch"(io) {
    while (true) {
      const kind = io.a.read() & 3;
      yield;
      switch (kind) {
        case 0: yield; // falls through
        case 1: io.say("low", kind); break;
        case 2: yield 2; continue;
        default: yield io.go;
      }
      io.say(kind);
    }
  },
  *"yield with a count"(io) {
    for (;;) io.say(yield (io.a.read() & 3) + 1);
  },
  *"delegation inside expressions"(io) {
    for (;;) {
      const sum = (io.b.read() & 15) + (yield* receive(io, 2)) * 2;
      io.say(sum, [io.a.read() & 1, yield* receive(io, io.b.read() & 1)], io.go.read() && (yield* receive(io, 1)));
      while ((yield* receive(io, 1)) & 1) io.say("odd");
    }
  },
  *"objects that live across a yield"(io) {
    const totals = [0, 0];
    for (;;) {
      const request = { address: io.a.read(), tries: 0 };
      const same = request;
      const retry = () => request.tries++;
      for (; !io.go.read(); yield) retry();
      totals[request.address & 1] += same.tries;
      yield;
      io.say(same.address, totals);
    }
  },
  *"exceptions across a yield"(io) {
    for (let i = 0; i < 20; i++) {
      try {
        if ((yield* receive(io, 1)) & 1) throw new Error("odd");
        io.say("even");
      } catch {
        yield 2;
        io.say("caught");
      } finally {
        io.say("done", i);
      }
    }
  },
  *"a thread that loops over entries"(io) {
    for (const [index, wait] of [3, 1, 2].entries()) {
      yield wait;
      io.say(index);
    }
  },
  *"a rolled loop between yields"(io) {
    for (;;) {
      let steps = 0;
      for (let value = io.a.read(); value !== 0; value = Math.floor(value / 3)) steps++;
      yield;
      io.say(steps);
    }
  },
  "threads that share fields": class extends Probe {
    mailbox = null;
    constructor(readonly label) { super(); }
    *produce() {
      for (let id = 0; ; id++) {
        while (this.mailbox) yield;
        this.mailbox = { id, word: this.a.read() };
        yield this.go;
      }
    }
    *consume() {
      for (;;) {
        while (!this.mailbox) yield;
        const { mailbox } = this;
        this.mailbox = null;
        yield 3;
        log(this.label, cycle(), mailbox.id, mailbox.word);
      }
    }
    producer = thread(() => this.produce());
    consumer = thread(this.consume.bind(this));
  },
  "structs on signals": class extends Probe {
    message = signal(Message);
    constructor(readonly label) { super(); }
    drive = comb(() => this.message.write({ valid: this.go.read(), delta: this.a.read(), words: [this.b.read(), -1], wide: -BigInt(this.a.read()) }));
    show = clocked(() => console.log(this.label, "%d", Object.values(this.message.read()).join()));
  },
  "printing every kind of value": class extends Probe {
    record = { count: 0, phase: Phase.Idle };
    constructor(readonly label) { super(); }
    show = clocked(() => {
      const a = this.a.read();
      this.record.count++;
      log(this.label, a | 0, BigInt(a), a > 5, null, undefined, 1.5, [a, [1]], { a }, Uint8Array.of(a), a & 1 ? "odd" : a);
      console.log(this.label, this.record, [BigInt(a)], a & 1 ? null : { a });
    });
  },
  "a signal that feeds itself through a register": class extends Probe {
    level = signal(uint(8), 3);
    constructor(readonly label) { super(); }
    step = clocked(() => {
      this.level.write(this.level.read() * 3 + this.a.read());
      log(this.label, this.level.read());
    });
  },
  "names that are keywords or collide": class extends Probe {
    reg = 0; wire = 1; module = 2; clock = 3; a_b = 4; nested = { b: 5 }; nested_b = 6; "größe" = 7;
    constructor(readonly label) { super(); }
    always = clocked(() => log(this.label, (this.reg += this.wire++), (this.module ^= this.clock++), this.a_b++, this.nested.b++, (this.nested_b += 2), this["größe"]--));
  },
  "repeated instances": class extends Probe {
    feed = signal(uint(16));
    stages = [1, 2, 3].map((id) => new Stage(id));
    constructor(readonly label) {
      super();
      this.stages.forEach((stage, i) => connect(this.stages[i - 1]?.out ?? this.feed, stage.in));
    }
    drive = comb(() => this.feed.write(this.a.read()));
    report = final(() => log(this.label, this.stages.map(({ total }) => total)));
  },
  "state as final sees it": class extends Probe {
    last = null;
    kept = null;
    phase = Phase.Idle;
    sparse = new Array(3);
    constructor(readonly label) { super(); }
    step = clocked(() => {
      this.kept = this.last = { word: this.a.read(), parts: [this.b.read(), 1n] };
      this.phase = this.go.read() ? Phase.Busy : Phase.Done;
      this.sparse[this.a.read() & 1] = this.phase;
    });
    report = final(() => log(this.label, this.last.word, this.kept.parts, this.phase, this.sparse));
  },
  "transplants that share a stored object": class extends Probe {
    current = null;
    constructor(readonly label) { super(); }
    peek = transplant(uint(8), () => this.current.count);
    halve = transplant(() => void (this.current.count >>= 1));
    step = clocked(() => {
      this.replace();
      this.halve();
      log(this.label, this.current.count);
    });
    replace() {
      const made = (this.current = { count: this.a.read() & 255 });
      made.count = this.peek() + 1;
      log(this.label, made === this.current);
    }
  },
  "a transplant on a rare branch": class extends Probe {
    calls = 0;
    constructor(readonly label) { super(); }
    root = transplant(uint(32), (value: number) => Math.floor(Math.cbrt(value)) + this.calls++);
    step = clocked(() => log(this.label, (this.a.read() & 7) === 5 ? this.root(this.b.read()) : this.calls));
  },
};

export default () => new Bench(snippets);
