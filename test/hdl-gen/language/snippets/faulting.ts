// Each snippet faults in hardware on its line marked `fault`, in the given cycle. Nothing before that differs from software.
import assert from "node:assert";
import { bounded, cycle, uint } from "graftsim";

const TABLE = Uint8Array.of(1, 2, 3, 4, 5, 6);
const CLOCK = { toString: () => `${cycle()}` };

class Trap extends Error {
  override name = "Trap";
  constructor(code) {
    super(`cause ${code}`);
  }
}

export const snippets = {
  sum: () => Number.MAX_SAFE_INTEGER - 3 + cycle(), // fault sum 4: beyond 2^53
  product: () => (cycle() * 2 ** 26) * 2 ** 26, // fault product 2: Math.imul
  read: () => TABLE[cycle()], // fault read 6: outside TABLE
  remainder: () => 7 % (3 - cycle()), // fault remainder 3: division by zero
  quotient: () => Math.floor(7 / (5 - cycle())), // fault quotient 5: Division by zero
  bigint: () => 7n / BigInt(2 - cycle()), // fault bigint 2: RangeError: Division by zero
  narrowing: () => Number(BigInt(cycle()) << 52n), // fault narrowing 2: beyond 2^53
  slice: () => TABLE.slice(cycle(), cycle() + 2), // fault slice 5: partly outside TABLE
  missing: () => (cycle() < 4 ? { x: 1 } : null).x, // fault missing 4: Cannot read properties of null
  assertion: () => assert(cycle() < 3, `late by ${cycle()}`), // fault assertion 3: late by 3
  stack: () => cycle() === 2 && `${new Error("late").stack}`, // fault stack 2: no stack
  shown: () => console.log(cycle() === 3 ? { error: new Trap(1) } : 0), // fault shown 3: no stack
  format: () => console.log(`${cycle()} ${cycle() === 2 ? "%s" : ""}`, CLOCK), // fault format 2: This format converts an object
  thrown: () => {
    if (cycle() === 5) throw new RangeError(`bad opcode ${cycle()}`); // fault thrown 5: RangeError: bad opcode 5
  },
  subclass: () => {
    if (cycle() === 1) throw new Trap(cycle() + 6); // fault subclass 1: Trap: cause 7
  },
  endless: () => {
    let turns = 0;
    while (cycle() === 2 && turns >= 0) turns = (turns + 1) & 0xffff; // fault endless 2: loopLimit
    return turns;
  },
  bound: class {
    state = bounded({ level: 0 }, { level: uint(3) });
    step() { return ++this.state.level; } // fault bound 7: left the range
  },
  growth: class {
    value = 1n;
    step() { this.value <<= 50n; } // fault growth 2: grew past the width
  },
  write: class {
    list = [0, 0, 0];
    step() { this.list[cycle()] = 1; } // fault write 3: cannot grow
  },
  shorter: class {
    list = [0, 1, 2];
    step() { this.list = this.list.filter((item) => item + 4 !== cycle()); } // fault shorter 4: no longer has 3 elements
  },
  skipped: () => {
    switch (cycle() < 3) {
      case true:
        const late = 1; // eslint-disable-line no-case-declarations
      // falls through
      default:
        return late; // fault skipped 3: before initialization
    }
  },
  unprinted: () => void "-".repeat(2 - cycle()), // fault unprinted 3: RangeError
  contradiction: () => Uint8Array.from({ length: 64 }, (_, i) => i).sort((x, y) => (cycle() === 1 ? ((x - y) << 30) >> 30 : 0))[0], // fault contradiction 1: contradicts itself
  closing: () => {
    function* stubborn() {
      try { yield 1; } finally { if (cycle() === 2) yield 2; } // fault closing 2: left early
    }
    const [first] = stubborn();
    return first;
  },
  sealed: class {
    list = Object.seal(Object.assign(new Array(3), [0, 0]));
    step() { this.list[cycle() % 3] = 1; } // fault sealed 2: cannot be written
  },
  *wait() {
    for (;;) yield 3 - cycle(); // fault wait 3: less than 1
  },
};
