import { bounded, dynamic, uint } from "graftsim";
import { Bench } from "./bench.js";

const SQUARES = Array.from({ length: 40 }, (_, i) => i * i);
const nibbles = (word) => Array.from({ length: 5 }, (_, i) => (word >>> (4 * i)) & 15);

export const snippets = {
  "searching": (a, b) => {
    const list = nibbles(a);
    return [list.indexOf(b & 15), list.lastIndexOf(0), list.includes(3), list.find((x) => x > 9), list.findLastIndex((x) => x < 4), list.some((x) => x === 7), list.every(Boolean), list.at(-1), list.at(b & 7)];
  },
  "transforming": (a, b) => {
    const list = nibbles(a);
    return [list.map((x, i) => x * i), list.reduceRight((sum, x) => sum * 3 + x), list.toReversed(), list.slice(1, -1).concat(b), list.with(b % 5, -1), [list, [b]].flat().join("-")];
  },
  "sorting": (a) => [nibbles(a).sort((x, y) => y - x), Uint8Array.from(nibbles(a)).sort(), nibbles(a).map((key, id) => ({ key: key & 3, id })).sort((x, y) => x.key - y.key)[0].id],
  "lists whose length varies within a cycle": (a, b) => {
    const large = nibbles(a).filter((x) => x > 7);
    const ready = [];
    for (let port = 0; port < 4; port++) if ((b >> port) & 1) ready.push({ port, age: (a >> port) & 3 });
    let ports = 0;
    for (const { port } of ready) ports = ports * 4 + port;
    const winner = ready.length > 0 ? ready[a % ready.length].port : -1;
    return [large.length, large[0], large.map((x) => x + 1), large.reduce((sum, x) => sum + x, 0), ports, winner, ready.sort((x, y) => x.age - y.age)[0]?.port, ready.pop()?.age, ready.length, Math.max(0, ...large)];
  },
  "an order kept by splice and push": class {
    order = [0, 1, 2, 3];
    recent = [3, 2, 1, 0];
    history = [0, 0, 0];
    step(a, b) {
      this.order.splice(this.order.indexOf(a & 3), 1);
      this.order.push(a & 3);
      this.recent.unshift(...this.recent.splice(this.recent.indexOf(b & 3), 1));
      this.history.push(b & 255);
      return [this.history.shift(), this.order, this.recent];
    }
  },
  "arrays replaced whole": class {
    window = [0, 0, 0];
    order = [0, 1, 2];
    step(a) {
      this.window = [a & 255, ...this.window.slice(0, -1)];
      this.order = [a % 3, ...this.order.filter((way) => way !== a % 3)];
      return [this.window, this.order];
    }
  },
  "an order for each set": class {
    spliced = Array.from({ length: 4 }, () => [0, 1, 2]);
    filtered = Array.from({ length: 2 }, () => [0, 1, 2]);
    overall = [0, 1, 2];
    step(a, b) {
      const [order, way] = [this.spliced[a & 3], b % 3];
      order.splice(order.indexOf(way), 1);
      order.push(way);
      this.filtered[a & 1] = this.filtered[a & 1].filter((other) => other !== way).concat(way);
      this.overall = this.overall.filter((other) => other !== way);
      this.overall.push(way);
      return [order, this.filtered, this.overall];
    }
  },
  "holes": class {
    slots = new Array(4);
    step(a, b) {
      if ((a & 28) === 0) this.slots[a & 3] = b & 1 ? undefined : b;
      const local = new Array(3);
      local[b % 3] = a & 1 ? undefined : 1;
      let visited = 0;
      for (const list of [this.slots, local]) list.forEach(() => visited++);
      return visited;
    }
  },
  "reads past the end that have a fallback": (a) => [SQUARES[a & 63] ?? -1, nibbles(a)[a & 7] || 99, [{ x: 1 }, { x: 2 }][a & 3]?.x, SQUARES[(a & 63) - 9] === undefined],
  "an index that overflows before its bounds check": class {
    table = new Uint8Array(16);
    step(a, b) {
      this.table[a + b] = 7;
      this.table[(a & 15) + (b & 15)] = b;
      this.table[(a & 15) - 8] = a >>> 8;
      const index = (a & 15) + (b & 15);
      return [index < 16 ? this.table[index] : -1, this.table[0]];
    }
  },
  "a read after a write to another address": class {
    small = new Uint16Array(8);
    large = new Uint32Array(2048).fill(9);
    step(a, b) {
      this.small[a & 7] = b;
      this.large[a & 7] = b;
      const first = [this.small[b & 7], this.large[b & 7]];
      this.large[b & 7] += 1;
      return [first, this.large[a & 7], this.large[(a + 1) & 7]];
    }
  },
  "an aligned address divided by the word size": (a) => SQUARES[(a & 60) / 4] + SQUARES[((a & 3) * 8 + 16) / 8],
  "elements wrap and clamp": (a) => [Int8Array.of(a), Uint16Array.of(a, -a), Uint8ClampedArray.of((a & 1023) - 300), new Int32Array([a]), BigInt64Array.of(BigInt(a) << 32n)],
  "aliased views": class {
    words = new Uint32Array(8);
    bytes = new Uint8Array(this.words.buffer);
    halves = new Int16Array(this.words.buffer, 4, 6);
    step(a, b) {
      this.bytes[a & 31] = b;
      if (b & 1) this.words[b & 7] ^= a;
      return [this.words[(a >> 2) & 7], this.halves[b % 6], this.bytes[b & 31]];
    }
  },
  "DataView": class {
    buffer = new ArrayBuffer(24);
    view = new DataView(this.buffer);
    step(a, b) {
      this.view.setUint32(a & 15, b, true);
      new DataView(this.buffer, 2).setInt16(b & 15, a);
      return [this.view.getInt8(b & 15), this.view.getUint16(a & 7, (b & 1) === 1), this.view.getBigUint64(8), new Uint32Array(this.buffer)[a & 3]];
    }
  },
  "Buffer": class {
    memory = Buffer.alloc(20);
    step(a, b) {
      this.memory.writeUInt32LE(b, a & 15);
      return [this.memory.writeInt8((a << 24) >> 24, b & 15), this.memory.readInt16BE(b & 15), this.memory.readUInt32LE(a & 7), this.memory[3]];
    }
  },
  "lines copied to and from a memory": class {
    memory = Uint8Array.from({ length: 64 }, (_, i) => i * 3);
    line = new Uint8Array(4);
    step(a, b) {
      const base = (a & 15) * 4;
      if (b & 1) this.memory.set(this.line, base);
      else this.line.set(this.memory.subarray(base, base + 4));
      this.memory.subarray(base, base + 4)[b & 3]++;
      return [this.line, this.memory.slice(base + 1, base + 3)];
    }
  },
  "plain arrays as memories": class {
    counts = new Array(64).fill(0);
    seen = new Array(32).fill(false);
    grid = Array.from({ length: 3 }, () => [0, 0, 0]);
    wide = new Array(4).fill(0n);
    step(a, b) {
      this.seen[a & 31] = !this.seen[a & 31];
      this.wide[a & 3] = BigInt.asUintN(64, (this.wide[b & 3] << 9n) + BigInt(a));
      if ((a & 31) === 5) this.counts.fill(0);
      return [++this.counts[b & 63], this.seen[b & 31], (this.grid[a % 3][b % 3] += 2), this.wide[0]];
    }
  },
  "a long loop over a memory": class {
    memory = new Uint16Array(600);
    step(a, b) {
      this.memory[a % 600] = b;
      return (a & 7) === 3 ? this.memory.reduce((sum, word) => sum + word, 0) : this.memory.indexOf(0, 590);
    }
  },
  "bounded and dynamic": class {
    state = bounded({ level: 0 }, { level: uint(10) });
    table = dynamic(Uint8Array.from(SQUARES));
    settings = dynamic({ gain: 3 });
    step(a) {
      this.state.level += a & 3;
      return this.state.level + this.table[a % 40] * this.settings.gain;
    }
  },
};

export default () => new Bench(snippets);
