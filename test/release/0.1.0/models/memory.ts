// Every cache, the DRAM and every predictor, with and without limits, on a stream of addresses that repeat.
import { Module, clocked, cycle, log } from "graftsim";
import { Bimodal, Cache, DataCache, Dram, Gshare, ReturnStack, StaticPredictor, TargetBuffer, Tournament } from "graftsim/library";

const random = (salt) => (Math.imul(Math.imul(cycle() + salt, 0x9e3779b1) >>> 9, 0x85ebca6b) >>> 16) & 0xffff;

class Memories extends Module {
  dram = new Dram({ banks: 2, rowBytes: 64 });
  words = new Uint32Array(64);
  constructor(size) {
    super();
    const geometry = { size, ways: 2, line: 16 };
    this.caches = [
      ...["lru", "fifo", "random", "plru"].map((replacement) => new Cache({ ...geometry, replacement })),
      new Cache({ ...geometry, write: "through", limits: { size: 256, ways: 2, line: 8 } }),
    ];
    this.data = new DataCache(this.words, geometry);
  }
  step = clocked(() => {
    const address = random(0) & 0xfc;
    const isWrite = random(1) % 4 === 0;
    let outcomes = 0;
    for (const cache of this.caches) {
      const { hit, writesBack } = cache.access(address, isWrite);
      outcomes = outcomes * 4 + (hit ? 1 : 0) + (writesBack ? 2 : 0);
    }
    if (isWrite) this.data.write(address, cycle() & 0xffff);
    log(cycle(), outcomes, this.data.read(address), this.dram.access(address, cycle()));
  });
}

class Branches extends Module {
  predictors = [
    new StaticPredictor({ taken: true }),
    new Bimodal({ entries: 8 }),
    new Gshare({ entries: 16, history: 3, limits: { entries: 32 } }),
    new Tournament({ entries: 8 }),
  ];
  targets = [new TargetBuffer({ entries: 8 }), new TargetBuffer({ entries: 4, limits: { entries: 16 } })];
  stacks = [new ReturnStack({ entries: 8 }), new ReturnStack({ entries: 4, limits: { entries: 8 } })];
  step = clocked(() => {
    const pc = 0xfffff000 + (random(2) & 0x3c);
    let guesses = 0;
    for (const predictor of this.predictors) {
      guesses = guesses * 2 + (predictor.predict(pc) ? 1 : 0);
      predictor.update(pc, (random(3) & pc & 12) !== 0);
    }
    log(cycle(), guesses, this.targets[0].predict(pc), this.targets[1].predict(pc), this.stacks[0].peek(), this.stacks[1].peek());
    for (const buffer of this.targets) buffer.update(pc, 0x80000000 + 4 * random(4));
    for (const stack of this.stacks) {
      if (cycle() % 16 < 10) stack.push(pc + 4);
      else stack.pop();
    }
  });
}

export default ({ size = 128 }) => Object.assign(new Module(), { memories: new Memories(size), branches: new Branches() });
