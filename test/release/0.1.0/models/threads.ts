// Threads that wait in every way, and state that only captured variables lead to, whose names are part of the format.
import { Module, bool, clocked, connect, cycle, final, input, log, output, thread, uint } from "graftsim";

class Worker extends Module {
  ready = output(bool);
  value = output(uint(16));
  table = [3, 1, 4, 1, 5];
  total = 0;
  *fetch(x) {
    yield 2;
    return (x * 7 + cycle()) & 0xff;
  }
  *main() {
    for (let round = 0; round < 4; round++) {
      for (const [i, item] of this.table.entries()) {
        this.total = (this.total + i + (yield* this.fetch(item + round))) & 0xffff;
        this.value.write(this.total);
        this.ready.write(true);
        yield;
        this.ready.write(false);
      }
    }
  }
  *brief() {
    yield 5;
    log("brief is done");
  }
  *sleepy() {
    for (const key in { first: 1, second: 2, third: 3 }) {
      yield 25;
      log(cycle(), key);
    }
  }
  threads = [thread(() => this.main()), thread(() => this.brief()), thread(() => this.sleepy())];
}

const history = [];
const seen = new Map();
const makeTally = () => {
  const state = { calls: 0, bytes: new Uint8Array(4) };
  return (value) => ((state.bytes[value & 3] += 1), `${++state.calls}:${state.bytes.join("")}`);
};
const tallies = [makeTally(), makeTally()];

class Entry {
  static count = 0;
  constructor(value) {
    Object.assign(this, { id: Entry.count++, wide: BigInt(value) << 70n });
  }
}

class Watcher extends Module {
  ready = input(bool);
  value = input(uint(16));
  tally = makeTally();
  *main() {
    for (;;) {
      for (const letter of "añb") {
        try {
          yield this.ready;
          const value = this.value.read();
          history.push(new Entry(value));
          seen.set(value & 7, history.at(-1));
          log(cycle(), letter, value, this.tally(value), tallies[value & 1](value), history.at(-1).id);
        } finally {
          log(seen.size);
        }
      }
    }
  }
  t = thread(() => this.main());
  report = final(() => log([...seen.values()].map((entry) => history.indexOf(entry)), history[0].wide));
}

class Top extends Module {
  worker = new Worker();
  watcher = new Watcher();
  ticks = new Set();
  step = clocked(() => void (cycle() % 20 === 0 && log(this.ticks.add(cycle()).size, "ticks")));
  constructor() {
    super();
    connect(this.worker.ready, this.watcher.ready, { latency: 5 });
    connect(this.worker.value, this.watcher.value, { latency: 5 });
  }
}

export default () => new Top();
