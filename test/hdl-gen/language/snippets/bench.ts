// Puts many small pieces of code in one model. Each is a module of its own, and logs its result in every cycle.
import { Module, clocked, connect, cycle, input, log, output, stop, thread, uint, bool } from "graftsim";

const CORNERS = [0, 1, 5, 32, 0x7fffffff, 0x80000000, 0xffffffff];

class Stimulus extends Module {
  a = output(uint(32));
  b = output(uint(32));
  go = output(bool);
  seed = 0x2545f491;

  constructor(readonly cycles) {
    super();
  }

  random() {
    this.seed ^= this.seed << 13;
    this.seed ^= this.seed >>> 17;
    this.seed ^= this.seed << 5;
    return this.seed >>> 0;
  }

  step = clocked(() => {
    const isCorner = cycle() < CORNERS.length ** 2;
    this.a.write(isCorner ? CORNERS[Math.floor(cycle() / CORNERS.length)] : this.random());
    this.b.write(isCorner ? CORNERS[cycle() % CORNERS.length] : this.random() >>> (this.random() & 8));
    this.go.write(this.random() % 3 === 0);
    if (cycle() === this.cycles - 1) stop();
  });
}

export class Probe extends Module {
  a = input(uint(32));
  b = input(uint(32));
  go = input(bool);
}

class FunctionProbe extends Probe {
  constructor(readonly label, readonly compute) {
    super();
  }

  step = clocked(() => log(this.label, this.compute(this.a.read(), this.b.read())));
}

class ObjectProbe extends Probe {
  constructor(readonly label, readonly subject) {
    super();
  }

  step = clocked(() => log(this.label, this.subject.step(this.a.read(), this.b.read())));
}

class ThreadProbe extends Probe {
  constructor(readonly label, body) {
    super();
    this.main = thread(() => body(this));
  }

  say(...values) {
    log(this.label, cycle(), ...values);
  }
}

/** A snippet is a function of two operands, a class with such a `step` method, a generator function, or a `Probe`. */
function probeFor(label, snippet) {
  if (snippet.prototype instanceof Probe) return new snippet(label);
  if (snippet.prototype?.step) return new ObjectProbe(label, new snippet());
  return snippet[Symbol.toStringTag] === "GeneratorFunction" ? new ThreadProbe(label, snippet) : new FunctionProbe(label, snippet);
}

export class Bench extends Module {
  constructor(snippets, cycles = 150) {
    super();
    this.stimulus = new Stimulus(cycles);
    this.dut = Object.entries(snippets).map(([name, snippet]) => probeFor(`${name}:`, snippet));
    for (const probe of this.dut) for (const port of ["a", "b", "go"]) connect(this.stimulus[port], probe[port]);
  }
}
