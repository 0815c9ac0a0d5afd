// Each line marked `refused` is the place of one refusal, whose message or hint contains the rest of the comment.
import { readFileSync } from "node:fs";
import { clocked, comb, log, transplant } from "graftsim";
import { Bench, Probe } from "./bench.js";

const half = (value) => value / 2; // refused: may give a fraction
const divisor = (a, b) => (b === 0 ? a : divisor(b, a ^ (b >>> 1))); // refused: recursion must end

export const snippets = {
  root: (a) => Uint8Array.of(a & 1 ? Math.round(Math.sqrt(a) * 0.75) : 0), // refused: => Math.round(value)
  "fraction in a call": class {
    mean = 0;
    step(a) { this.mean = half(a); }
  },
  probability: (a, b) => (a / (b + 1) < 0.5 ? 1 : 2), // refused: transplant(bool, (x1: number, x2: number) => x1 < x2)
  random: () => Math.random(), // refused: part of Node
  clock: () => Date.now(), // refused: = transplant(sint(53), () => Date.now())
  file: () => readFileSync("data.txt").length, // refused: part of Node
  recursion: (a, b) => divisor(a, b),
  async: (a) => (async () => a)(), // refused: async code
  map: class {
    table = new Map();
    step(a) { return this.table.get(a); } // refused: is a Map
  },
  "growing queue": class {
    queue = [];
    step(a) { this.queue.push(a); } // refused: Fifo
  },
  "shrinking queue": class {
    queue = [1, 2, 3];
    step(a) { return a & 1 ? this.queue.pop() : 0; } // refused: changes the length
  },
  "stored list of varying length": class {
    pending = [];
    step(a) { this.pending = [a, 1].filter((item) => item & 2); } // refused: depends on run-time values
  },
  "a work list with no bound": (a) => {
    const work = [a];
    while (work.length) if (work.pop() & 1) work.push(a >>>= 1, 0); // refused: depends on run-time values
    return a;
  },
  "stored text": class {
    last = "";
    step(a) { this.last = `${a}`; } // refused: can only be printed
  },
  "a long sort that counts": class {
    list = new Uint8Array(64);
    step(a) { return this.list.sort((x, y) => (a++, x - y))[a & 1]; } // refused: in Node's order
  },
  floats: class {
    weights = new Float32Array(4);
    step(a) { return this.weights[a & 3]; } // refused: floating-point
  },
  "stored closure": class {
    callback = null;
    step(a) { this.callback = () => a; } // refused: cannot keep a function
  },
  "a longer list of closures": class {
    steps = [() => 1];
    step(a) {
      const result = this.steps[a & 1]?.();
      this.steps = [() => 2, () => 3]; // refused: cannot keep a function
      return result;
    }
  },
  "callbacks that wait in a table": class {
    misses = [0, 1].map(() => ({ valid: false, targets: [] }));
    request(done) {
      const pending = this.misses.find(({ valid }) => valid);
      if (pending) pending.targets.push(done); // refused: changes the length
      else Object.assign(this.misses[0], { valid: true, targets: [done] }); // refused: cannot keep a function
    }
    step(a) { for (let n = 0; n < 2; n++) if (a & (1 << n)) this.request(() => log("done")); }
  },
  "keys in a varying order": (a) => {
    const flags = {};
    if (a & 1) flags.carry = true;
    flags.zero = true;
    flags.carry = false;
    return JSON.stringify(flags); // refused: among this object's keys
  },
  "keys that hardware adds": class {
    counts = {};
    step(a) {
      this.counts[a & 1 ? "odd" : "even"] = a;
      return Object.keys(this.counts); // refused: change while the model runs
    }
  },
  "an object that a transplant changes behind a variable": class extends Probe {
    current = null;
    bump = transplant(() => this.current.count++);
    step = clocked(() => {
      const made = (this.current = { count: this.a.read() });
      this.bump(); // refused: while a variable holds the same object
      log(made.count);
    });
  },
  "effects in a comb": class extends Probe {
    count = 0;
    step = clocked(() => log(this.count));
    drive = comb(() => {
      this.count++; // refused: A comb changes no state
      log("settled"); // refused: cannot be used in a comb
    });
  },
};

export default () => new Bench(snippets);
