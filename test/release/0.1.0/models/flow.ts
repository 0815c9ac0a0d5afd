// Every flow-control component and network, kept busy by sources and sinks that stall.
import { Module, biguint, clocked, comb, cycle, histogram, log, struct, uint } from "graftsim";
import { Arbiter, Channel, Fifo, Filter, Mesh, Pipeline, Queue, Ring, Router, Tee, Torus, link, receiver, sender } from "graftsim/library";

const word = uint(16);

class Source extends Module {
  next = 1;
  constructor(type, make) {
    super();
    this.output = sender(type);
    this.offer = comb(() => (this.output.valid.write(cycle() % 8 !== 3), this.output.data.write(make(this.next))));
    this.step = clocked(() => void (this.output.fires() && (this.next = (this.next * 5 + 1) & 0xffff)));
  }
}

class Sink extends Module {
  values = histogram({ buckets: 4, width: 16384 });
  constructor(label, type, valueOf) {
    super();
    this.input = receiver(type);
    this.accept = comb(() => this.input.ready.write(cycle() % 4 !== 1));
    this.step = clocked(() => {
      if (!this.input.fires()) return;
      this.values.record(valueOf(this.input.data.read()));
      log(cycle(), label, valueOf(this.input.data.read()));
    });
  }
}

class Chain extends Module {
  source = new Source(word, (n) => n);
  queue = new Queue(word, { depth: 6 });
  tee = new Tee(word, { outputs: 2 });
  pipeline = new Pipeline(word, { stages: 3, transform: (item) => item + 7 });
  channel = new Channel(word, { width: 6, latency: 4, buffering: 5 });
  router = new Router(word, { outputs: 2 });
  filter = new Filter(word, { keep: (item) => item % 4 !== 0 });
  arbiter = new Arbiter(word, { inputs: 3 });
  sink = new Sink("chain", word, (item) => item);
  fifo = new Fifo(struct({ at: uint(12), wide: biguint(70) }), 5);
  step = clocked(() => {
    if (this.fifo.isFull && cycle() % 4 === 0) log(cycle(), "fifo", this.fifo.peek().at, this.fifo.shift().wide);
    if (!this.fifo.isFull) this.fifo.push({ at: cycle(), wide: BigInt(cycle() & 255) << 60n });
  });
  constructor() {
    super();
    link(this.source.output, this.queue.input);
    link(this.queue.output, this.tee.input);
    link(this.tee.outputs[0], this.pipeline.input);
    link(this.tee.outputs[1], this.channel.input);
    link(this.channel.output, this.router.input);
    link(this.router.outputs[0], this.filter.input);
    [this.pipeline.output, this.filter.output, this.router.outputs[1]].forEach((output, i) => link(output, this.arbiter.inputs[i]));
    link(this.arbiter.output, this.sink.input);
  }
}

class Traffic extends Module {
  constructor(label, network) {
    super();
    this.network = network;
    this.sources = [0, 1].map(() => new Source(network.flit, (n) => ({ destination: 2, last: (n & 1) === 0, payload: n })));
    this.sink = new Sink(label, network.flit, ({ payload }) => payload);
    this.sources.forEach(({ output }, i) => link(output, network.inputs[i]));
    link(network.outputs[2], this.sink.input);
  }
}

export default () =>
  Object.assign(new Module(), {
    chain: new Chain(),
    mesh: new Traffic("mesh", new Mesh({ columns: 2, rows: 2, payload: word })),
    torus: new Traffic("torus", new Torus({ columns: 2, rows: 2, payload: word })),
    ring: new Traffic("ring", new Ring({ nodes: 3, payload: word })),
  });
