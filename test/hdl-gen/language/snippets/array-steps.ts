// Array methods where the standard's steps matter: odd arguments, holes, callbacks that change the array, and subclasses.
/* eslint-disable no-sparse-arrays, prefer-rest-params */
import { Bench } from "./bench.js";

const three = (a) => [a & 7, (a >>> 3) & 7, (a >>> 6) & 7];
/** Tells a hole from `undefined`. */
const shown = (list) => [list.length, list.map((item) => `<${item}>`)];

class Ring extends Array {
  at(index) { return this[index % this.length]; }
  get top() { return this[0]; }
  findIndex() { return 99; }
}

class Queue extends Array {
  #pushes = 7;
  constructor(capacity) {
    super(capacity);
    this.capacity = capacity;
    this.fill(-1);
  }
  get pushes() { return this.#pushes; }
}

class Backwards extends Array {
  *[Symbol.iterator]() { for (let i = this.length - 1; i >= 0; i--) yield this[i]; }
  join() { return "joined"; }
  static get [Symbol.species]() { return Array; }
}

class Bytes extends Uint8Array {
  get sum() { return this.reduce((sum, byte) => sum + byte, 0); }
}

const SPREAD = { length: 2, 0: "x", [Symbol.isConcatSpreadable]: true };
const WHOLE = Object.assign([1, 2], { [Symbol.isConcatSpreadable]: false });

export const snippets = {
  "a median": (a, b) => {
    const list = three(a);
    return [list.at(list.length / 2), list.slice(list.length / 2), list.at((b & 7) / 3), list.with(-1.5, 9), list.at(-(b & 3) / 2)];
  },
  "indices that are not numbers": (a, b) => {
    const list = three(a);
    return [list.at(), list.at(NaN), list.at("1"), list.at(null), list.at((b & 1) === 0), list.slice("x", "2"), list.slice(null, Infinity), list.slice(-Infinity, true), list.includes(0, NaN), list.with(undefined, 8), [...list].fill(9, b & 1 ? undefined : "1", 2.9)];
  },
  "undefined against a missing argument": (a) => [
    three(a).reduce((sum, x) => (sum ?? 10) + x, undefined), three(a).lastIndexOf(0, undefined), three(a).lastIndexOf(0), three(a).lastIndexOf(0, -1.5),
    three(a).splice(1, undefined).length, three(a).splice().length, three(a).splice(undefined).length, three(a).splice(0, NaN, 1).length, [[a], [[1]]].flat(undefined).length, [[a, 1]].flat(0.5).length, [[a, 1]].flat("1").length,
  ],
  "methods that fill holes": (a) => {
    const list = [a & 7, , 1];
    const [, , ...rest] = [0, 1, , a];
    return [list.toReversed(), list.with(0, 1), list.toSorted((x, y) => x - y), rest, Array.from(list), [...list]].map(shown);
  },
  "methods that keep holes": (a, b) => {
    const made = () => [a & 7, , 1, undefined, ,];
    return [made().reverse(), made().copyWithin(b & 3, 1), made().sort((x, y) => x - y), made().slice(b & 3), made().concat([, 2]), made().splice(1, 2), made().flat()].map(shown);
  },
  "reduce from a hole": (a) => {
    const list = new Array(4);
    list[a & 3] = a;
    list[2] = 5;
    return [list.reduce((sum, x, i) => sum - x * i), list.reduceRight((sum, x, i) => sum - x * i)];
  },
  "a work list that grows": (a) => {
    const visits = (visit) => {
      const [work, seen] = [[a & 3], []];
      visit(work, (x) => (seen.push(x), work.length < 3 && work.push(x + 1), false));
      return seen;
    };
    return [
      visits((work, step) => work.forEach(step)), visits((work, step) => work.map(step)), visits((work, step) => work.filter(step)), visits((work, step) => work.some(step)),
      visits((work, step) => work.find(step)), visits((work, step) => work.flatMap(step)), visits((work, step) => work.reduce((_, x) => step(x), 0)), visits((work, step) => Array.from(work, step)),
    ].join(";");
  },
  "a list that shrinks": (a) => {
    const [first, second, third] = [three(a), three(a), three(a)];
    let keys = 0;
    for (const key in third) keys += Number(key) + third.pop();
    return [shown(first.map((x) => (x & 1 ? first.pop() : x))), second.findIndex((x) => (second.pop(), x === undefined)), keys];
  },
  "a callback that reuses its result": (a) => {
    const pair = [0, 0];
    return three(a).flatMap((x) => ((pair[0] = x), pair));
  },
  "thisArg": (a) => {
    function scaled(x) { return x * this.scale; }
    return [Array.from(three(a), scaled, { scale: 3 }), Uint8Array.from(three(a), scaled, { scale: 99 }), three(a).flatMap(scaled, { scale: 2 })];
  },
  "borrowed methods": (a) => {
    const { slice, map, sort, concat } = Array.prototype;
    return [
      Array.isArray(slice.call(Uint8Array.of(a))), map.call(Uint8Array.of(a), (x) => x + 300), slice.call({ length: 2, 1: a }), concat.call(Uint8Array.of(1, 2), a).length,
      sort.call(Uint8Array.of(9, 10)), Math.max.apply(null, { length: 2, 0: a, 1: 5 }),
    ];
  },
  "arguments": (a) => (function () { return [Array.isArray(arguments), String(arguments), [].concat(arguments).length, [...arguments], [].slice.call(arguments, 1), arguments.map]; })(a, 2),
  "lengths for constructors": (a) => [new Uint8Array("3").length, new Uint8Array(2.5).length, new Uint8Array(null).length, new Uint8Array((a & 1) === 1).length, new Uint8Array((a & 7) / 2).length, new Int8Array({ length: 2, 0: a }), new Array(a & 1 ? 2 : "2").length, Array.from({ length: "2" }).length, Array.from({ length: -1 }).length, Array.from({ length: 2.5 }, (_, i) => i)],
  "typed arrays with odd arguments": class {
    bytes = new Uint8Array(6);
    view = new DataView(this.bytes.buffer);
    step(a, b) {
      this.bytes.set([a, b], 1.5);
      this.bytes.set({ length: "1", 0: b }, NaN);
      this.view.setInt8((a & 7) / 2, b);
      let message = "";
      try { this.bytes.with(b & 7, 0); } catch (error) { message = error.message; }
      return [this.bytes, this.bytes.subarray("1", -1.5), this.view.getUint16(-0.5), this.view.getInt8("2"), message];
    }
  },
  "a subclass of Array": class {
    ring = Ring.from([1, 2, 3]);
    kept = null;
    step(a) {
      const { ring } = this;
      const before = this.kept?.top;
      this.kept = ring.map((x) => x + (a & 7));
      const made = [ring.filter((x) => x & a), ring.slice(1), ring.concat(a), ring.flat(), ring.toReversed(), Ring.of(a), Ring.from([a]), new Ring(a, 2)];
      return [ring.at(a), before, ring.indexOf(2), made.map((list) => [list instanceof Ring, list.top])];
    }
  },
  "a subclass with a constructor": class {
    queue = new Queue(3);
    step(a) {
      this.queue[a % 3] = a & 15;
      const [mapped, kept] = [this.queue.map((x) => x + 1), this.queue.filter((x) => x > 3)];
      return [mapped, mapped.capacity, mapped.pushes, kept, kept.capacity, Object.keys(mapped)];
    }
  },
  "a subclass with its own iterator": class {
    list = Backwards.from([1, 2, 3]);
    step(a) {
      this.list[0] = a & 7;
      let total = 0;
      for (const item of this.list) total = total * 8 + item;
      const [first] = this.list;
      return [total, first, [...this.list], Array.from(this.list), `${this.list}`, this.list.slice() instanceof Backwards, Array.of.apply(null, this.list)];
    }
  },
  "subclasses of typed arrays": class {
    bytes = Bytes.of(1, 2, 3);
    text = Buffer.from("abcd");
    step(a) {
      this.bytes[0] = a;
      const { bytes, text } = this;
      return [bytes.map((x) => x * 2).sum, bytes.subarray(1).sum, bytes.subarray(a & 1).sum, bytes.slice(1).sum, bytes.filter((x) => x & 1).sum, bytes.toReversed().sum, Bytes.from([a, 1]).sum, text.subarray(1).readUInt16LE(), text.map((x) => x + 1) instanceof Buffer];
    }
  },
  "isConcatSpreadable": (a) => shown([a].concat(SPREAD, WHOLE)),
  "the keys of an array that changes": class {
    slots = new Array(3);
    step(a) {
      if ((a & 12) === 0) this.slots[a % 3] = 1;
      return [Object.keys(this.slots), Object.values(this.slots), 1 in { ...this.slots }];
    }
  },
};

export default () => new Bench(snippets, 70);
