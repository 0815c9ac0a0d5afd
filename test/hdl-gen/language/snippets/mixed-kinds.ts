// Fields and variables that hold more than one kind of value.
import { clocked, log } from "graftsim";
import { Bench, Probe } from "./bench.js";

function Plain(value) {
  this.value = value;
}
Plain.prototype = 5;

export const snippets = {
  "an array or null, tested after &&": class {
    line = null;
    step(a, b) {
      const first = b & 1 && this.line ? this.line.map((word) => word ^ 1)[0] : -1;
      this.line = a & 1 ? [a, b] : null;
      return first;
    }
  },
  "a typed array or undefined": class {
    bytes = undefined;
    step(a, b) {
      const part = b & 2 && this.bytes ? this.bytes.slice(1).join() : "none";
      this.bytes = a & 1 ? Uint8Array.of(a, b, 3) : undefined;
      return part;
    }
  },
  "an array or a number": class {
    held = 0;
    step(a, b) {
      const sum = b & 1 && typeof this.held !== "number" ? this.held.map((word) => word & 7).concat(1).join() : "number";
      this.held = a & 1 ? [a, b] : a;
      return sum;
    }
  },
  "a fraction that takes another path in each of many steps": (a, b) => {
    let x = a;
    for (let i = 0; i < 16; i++) x = (b >> i) & 1 ? x / 2 : x + x / 3;
    return x;
  },
  "a constructor whose prototype is no object": (a) => new Plain(a).value,
  "an optional chain at the head of a loop": class extends Probe {
    turns = 0;
    list = { items: [1, 2] };
    step = clocked(() => {
      this.turns++;
    // eslint-disable-next-line no-unsafe-optional-chaining -- the brackets are what is tested
      for (const item of this.list?.items) log("an optional chain at the head of a loop:", this.turns, item);
    });
  },
};

export default () => new Bench(snippets);
