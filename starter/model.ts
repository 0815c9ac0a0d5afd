import { Module, bool, clocked, connect, counter, input, log, output, stop, thread, uint } from "graftsim";

const word = uint(16);

/** The design: a greatest common divisor, by one subtraction per cycle. model.part sends it to hardware. */
class Gcd extends Module {
  start = input(bool);
  a = input(word);
  b = input(word);
  done = output(bool);
  result = output(word);

  // Plain fields are the state. A counter is a statistic, which every run reports.
  x = 0;
  y = 0;
  subtractions = counter();

  step = clocked(() => {
    this.done.write(false);
    if (this.start.read()) {
      this.x = this.a.read();
      this.y = this.b.read();
    } else if (this.x !== this.y) {
      const difference = Math.abs(this.x - this.y);
      this.x = Math.min(this.x, this.y);
      this.y = difference;
      this.subtractions.add();
    } else if (this.x !== 0) {
      this.result.write(this.x);
      this.done.write(true);
      this.x = this.y = 0;
    }
  });
}

/** The testbench. It stays in software, so it may be any JavaScript. */
class Testbench extends Module {
  start = output(bool);
  a = output(word);
  b = output(word);
  done = input(bool);
  result = input(word);

  pairs: number;

  constructor(pairs: number) {
    super();
    this.pairs = pairs;
  }

  drive = thread(() => this.askAll());

  *askAll() {
    for (let pair = 1; pair <= this.pairs; pair++) {
      const [a, b] = [pair * 12, 90];
      this.a.write(a);
      this.b.write(b);
      this.start.write(true);
      yield; // one cycle
      this.start.write(false);
      yield this.done; // until it is true
      log(`gcd(${a}, ${b}) = ${this.result.read()}`);
    }
    stop();
  }
}

class Top extends Module {
  gcd = new Gcd();
  bench: Testbench;

  constructor(pairs: number) {
    super();
    this.bench = new Testbench(pairs);
    connect(this.bench.start, this.gcd.start);
    connect(this.bench.a, this.gcd.a);
    connect(this.bench.b, this.gcd.b);
    connect(this.gcd.done, this.bench.done);
    connect(this.gcd.result, this.bench.result);
  }
}

// A model is a function from parameters to the top module. Try --param pairs=10.
export default ({ pairs = 3 }) => new Top(pairs);
