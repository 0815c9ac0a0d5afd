// A timing model whose function is in software: a pipeline that asks the host, within each cycle, what an instruction is.
import { Module, bool, clocked, comb, connect, final, input, log, output, uint } from "graftsim";

/** Holds one instruction. It is ready if it is empty or the next stage is. */
class Stage extends Module {
  inValid = input(bool);
  inWord = input(uint(16));
  inReady = output(bool);
  outValid = output(bool);
  outWord = output(uint(16));
  outReady = input(bool);

  handshake = comb(() => this.inReady.write(!this.outValid.read() || this.outReady.read()));
  shift = clocked(() => {
    if (!this.inReady.read()) return;
    this.outValid.write(this.inValid.read());
    this.outWord.write(this.inWord.read());
  });
}

/** Keeps each instruction for a time that takes a division to work out, so it spans several FPGA cycles. */
class Retire extends Module {
  valid = input(bool);
  word = input(uint(16));
  ready = output(bool, true);
  busyFor = 0;
  digest = 0;

  step = clocked(() => {
    if (this.ready.read() && this.valid.read()) {
      const word = this.word.read();
      this.busyFor = (word & 15) === 0 ? word % (((word >>> 4) & 3) + 2) : 0;
      this.digest = (Math.imul(this.digest, 33) ^ word) | 0;
    } else if (this.busyFor > 0) {
      this.busyFor--;
    }
    this.ready.write(this.busyFor === 0);
  });
}

class Fetch extends Module {
  accepted = input(bool);
  address = output(uint(16));
  pc = 0;

  request = comb(() => this.address.write(this.accepted.read() ? this.pc + 1 : this.pc));
  step = clocked(() => (this.pc = this.address.read()));
}

class Timing extends Module {
  fetch = new Fetch();
  stages = Array.from({ length: 4 }, () => new Stage());
  retire = new Retire();

  constructor() {
    super();
    const { fetch, stages, retire } = this;
    connect(stages[0]!.inReady, fetch.accepted);
    stages.forEach(({ outValid, outWord, outReady }, i) => {
      const next = stages[i + 1];
      connect(outValid, next?.inValid ?? retire.valid);
      connect(outWord, next?.inWord ?? retire.word);
      connect(next?.inReady ?? retire.ready, outReady);
    });
  }
}

class Top extends Module {
  timing = new Timing();
  valid = output(bool);
  word = output(uint(16));

  constructor() {
    super();
    connect(this.valid, this.timing.stages[0]!.inValid);
    connect(this.word, this.timing.stages[0]!.inWord);
  }

  execute = comb(() => {
    const word = Math.imul(this.timing.fetch.address.read(), 0x9e3779b1) >>> 16;
    this.valid.write(word % 11 !== 0);
    this.word.write(word);
  });
  report = final(() => log(this.timing.retire.digest));
}

export default (): Module => new Top();
