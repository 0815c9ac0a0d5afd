// How far generators run, when they are closed, and the order in which patterns take their values.
/* eslint-disable no-empty-pattern */
import { Bench } from "./bench.js";

function* noting(notes, count) {
  try {
    for (let i = 0; i < count; i++) yield (notes.push(`y${i}`), i);
    notes.push("end");
  } finally {
    notes.push("closed");
  }
}

export const snippets = {
  "the first free id": class {
    next = 0;
    *free() { for (;;) yield (this.next = (this.next + 1) & 255); }
    step() {
      const [id] = this.free();
      const [, second] = this.free();
      return [id, second];
    }
  },
  "the first two set bits, in a rolled loop": (a, b) => {
    let looked = 0;
    function* bits() { for (let i = 0; i < (b & 63); i++) if ((looked++, (a >>> i) & 1)) yield i; }
    const [first = -1, second] = bits();
    return [first, second, looked];
  },
  "a pattern closes a generator that has more": (a) => {
    const notes = [];
    const [] = noting(notes, 2);
    const [x = notes.push("default"), { y = notes.push("inner") } = {}] = noting(notes, a & 3);
    const [first, ...rest] = noting(notes, (a >>> 2) & 3);
    return [x, y, first, rest, notes];
  },
  "targets come before values": (a) => {
    const [slots, other] = [[0, 0, 0, 0], three()];
    let i = 0;
    function three() { return [a & 1, 2, 3]; }
    function* stepping() { yield ++i; yield ++i; }
    [slots[i], slots[i]] = stepping();
    [slots[i] = ++i] = [];
    let rest;
    [other[1], ...rest] = other;
    return [slots, rest];
  },
  "break, return and throw close it": (a) => {
    const notes = [];
    function* outer() {
      try { yield* noting(notes, 3); } catch { notes.push("caught inside"); } finally { notes.push("outer"); }
    }
    const run = () => {
      for (const i of outer()) {
        if (i !== ((a >>> 2) & 3)) continue;
        if ((a & 3) === 0) break;
        if ((a & 3) === 1) return "returned";
        throw "thrown";
      }
      return "ended";
    };
    try { return [run(), notes]; } catch (thrown) { return [thrown, notes]; }
  },
  "a generator's defaults are evaluated by its call": (a) => {
    const state = { count: a & 7 };
    function* once({ count }, next = ++state.count) { yield count * 16 + next; }
    const call = once(state);
    state.count += 100;
    return [[...call], state.count];
  },
  "yield* of an array that grows": (a) => {
    const work = [a & 3];
    function* all() { yield* work; }
    let visits = 0;
    for (const item of all()) if (++visits < 3) work.push(item + 1);
    return work;
  },
  "Array.from takes turns with the generator": (a) => {
    const notes = [];
    Array.from(noting(notes, a & 3), () => notes.push("plain"));
    Uint8Array.from(noting(notes, 2), () => notes.push("typed"));
    return notes;
  },
};

export default () => new Bench(snippets, 70);
