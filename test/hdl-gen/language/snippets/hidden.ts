// Most of these refusals lie in code that looks dead while another stands. Each line marked `refused` has one, and no other line has.
import { clocked, cycle, log, thread } from "graftsim";
import { Bench, Probe } from "./bench.js";

class Request {
  constructor(readonly size) {}
  get cost() { return Math.random() > 0.5; } // refused: random()
  finish() { return Date.now(); } // refused: now()
}

export const snippets = {
  "behind a queue that looks empty": class {
    fetched = [];
    rob = [];
    btb = new Map();
    events = [];
    energy = 0;
    step() {
      if (this.fetched.length > 0) {
        const pc = this.fetched[0];
        this.rob.push(pc); // refused: length of top.dut.0.subject.rob
        this.btb.set(pc, pc + 4); // refused: is a Map
        this.events.push(() => this.rob.shift()); // refused: length of top.dut.0.subject.events
        this.energy += 0.5; // refused: may give a fraction
      }
      this.fetched.push(cycle()); // refused: length of top.dut.0.subject.fetched
    }
  },
  "behind a test, a loop and a pattern": class {
    table = new Map();
    hits = 0;
    mean = 0;
    names = "";
    step(a) {
      if (this.table.has(a)) { // refused: is a Map
        this.hits += 0.25; // refused: may give a fraction
      }
      for (const [key, { weight }] of this.table) { // refused: is a Map
        if (key === a) this.mean = weight / 3; // refused: division
        if (weight > 5) this.names = `${a}`; // refused: can only be printed
      }
    }
  },
  "behind a field that looks null, and a callback": class {
    pending = null;
    done = false;
    history = [];
    step(a) {
      if (this.done) this.history.push(a); // refused: changes the length
      if (this.pending) log(Math.random()); // refused: random()
      this.pending = () => (this.done = true); // refused: cannot keep a function
    }
  },
  "in the methods of what a queue holds": class {
    queue = [];
    step(a) {
      const [head] = this.queue;
      if (head?.cost) head.finish();
      this.queue.push(new Request(a)); // refused: changes the length
    }
  },
  "in a late turn of a loop, and in one statement": class {
    seen = new Set();
    lines = [{ tags: [] }, { tags: [] }];
    step(a) {
      for (let i = 0; i < 100; i++) {
        this.seen.add(i); // refused: is a Set
        if (i === 70) log(Date.now()); // refused: now()
      }
      this.lines[
        this.seen.size // refused: is a Set
      ].tags.push(a); // refused: changes the length
    }
  },
  "behind a spread": class {
    waiting = new Set();
    ready = [];
    step() {
      this.ready.push( // refused: changes the length
        ...this.waiting.values(), // refused: is a Set
      );
    }
  },
  "in a thread": class extends Probe {
    inbox = [];
    credit = 0;
    *drain() {
      for (;;) {
        while (this.inbox.length === 0) yield;
        const size = this.inbox[0];
        yield size;
        this.credit = size * 0.5; // refused: may give a fraction
      }
    }
    main = thread(() => this.drain());
    fill = clocked(() => this.inbox.push(this.a.read())); // refused: changes the length
  },
  "after recursion with no end": class {
    total = 0;
    depth(a) { return a === 0 ? 0 : 1 + this.depth(a >>> (a & 1)); } // refused: recursion must end
    step(a) {
      log(this.depth(a));
      this.total += 0.5; // refused: may give a fraction
    }
  },
  "nothing that would compile once the queue does": class {
    queue = [];
    verbose = false;
    words = new Uint32Array(16);
    sum = 0;
    step(a) {
      this.queue.push(a); // refused: changes the length
      this.queue[0] = a;
      const first = this.queue[0];
      if (this.verbose) log(Math.random());
      this.words[(first & 60) / 4] = Math.floor(first / 3);
      this.sum = this.queue.reduce((sum, item) => sum + item, 0);
      const walk = (n) => (n === 0 ? 0 : walk(n - 1));
      return `${walk(this.queue.length)} ${(first / 7).toFixed(2)} ${BigInt.asUintN(first, 5n)}`;
    }
  },
};

export default () => new Bench(snippets);
