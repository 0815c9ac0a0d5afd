import { createHash } from "node:crypto";
import { EventEmitter } from "node:events";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Module, clocked, cycle, log, run, thread } from "graftsim";
import { freshFile, relay } from "./checkpoint-support.js";

class Idle extends Module {
  s = clocked(() => {});
}

/** Calls what `make` returns by a key that no code names. */
const byKey = (make) => () => {
  class Holder {
    constructor() {
      this.hidden = make();
    }
  }
  return new (class Top extends Module {
    dut = new Idle();
    holder = new Holder();
    key = "hidden";
    s = clocked(() => log(this.holder[this.key]()));
  })();
};

const LEGS = [{ cycles: 3 }, { cycles: 6 }, { cycles: 10 }];

test("a closure's variable is saved and restored across a cut", async () => {
  await relay(byKey((n = 0) => () => n++), LEGS.with(1, { cycles: 6, hw: "top.dut" }));
});

describe("state that only a computed key leads to is saved", () => {
  test.each(Object.entries({
    "a variable"() {
      let n = 0;
      return () => (n = (n + 1) & 255);
    },
    "a variable that two closures share"() {
      let n = 0n;
      const bump = () => void (n += 3n);
      return () => (bump(), n);
    },
    "variables of one name in two closures"() {
      const counter = (step, n = 0) => () => (n += step);
      const [a, b] = [counter(1), counter(10)];
      return () => `${a()} ${b()}`;
    },
    "a variable that comes to hold new objects"() {
      class Link {
        constructor(next) {
          this.next = next;
        }
        get length() {
          return 1 + (this.next?.length ?? 0);
        }
      }
      let list;
      return () => (list = new Link(list)).length;
    },
    "a variable that changes between two functions"() {
      const [up, down] = [() => ((turn = down), "up"), () => ((turn = up), "down")];
      let turn = up;
      return () => turn();
    },
    "an array, a Map and bytes"() {
      const [list, map, bytes] = [[], new Map(), new Uint8Array(2)];
      return () => `${list.push(0)} ${map.set(cycle(), 0).size} ${++bytes[1]}`;
    },
    "a getter's variable"() {
      let n = 0;
      const source = { get next() { return n++; } };
      return () => source.next;
    },
    "a bound object"() {
      return function () { return this.n++; }.bind({ n: 0 });
    },
    "an arrow's this"() {
      return { n: 0, make() { return () => this.n++; } }.make();
    },
    "a prototype"() {
      const object = Object.create({ n: 0 });
      return () => Object.getPrototypeOf(object).n++;
    },
    "a static field"() {
      class Ids {
        static next = 0;
      }
      return () => Ids.next++;
    },
    "a function's property"() {
      const count = () => (count.calls = (count.calls ?? 0) + 1);
      return count;
    },
    "a subclass of one of Node's"() {
      class Bus extends EventEmitter {
        n = 0;
      }
      const bus = new Bus();
      return () => bus.n++;
    },
    "nothing, beside constants that could not be saved"() {
      class Secret {
        #n = 7;
        read() { return this.#n; }
      }
      const [secret, day, weak] = [new Secret(), new Date(0), new WeakSet()];
      return () => `${secret.read()} ${day.getTime()} ${weak.has(day)} ${fs.existsSync("")}`;
    },
  }))("%s", async (_, make) => void (await relay(byKey(make), LEGS)));
});

describe("a change that cannot be written back is refused", () => {
  const saving = (model) => run(model, { cycles: 3, save: freshFile(), output: () => {} });

  test.each([
    ["a new function", (kept) => () => void (kept = () => kept), /the variable kept in .*: it is a function that a process made/],
    ["a generator", (ids = (function* () { for (let i = 0; ; i++) yield i; })()) => () => ids.next().value, /ids in .*: it has been used/],
    ["an iterator", (ids = [1, 2, 3, 4].values()) => () => ids.next().value, /ids in .*: it has been used/],
    ["a hash", (hash = createHash("md5")) => () => void hash.update("a"), /hash in .*: it has been used/],
    ["a Date", (day = new Date(0)) => () => day.setTime(cycle()), /day in .*: it has changed/],
    ["a WeakMap", (weak = new WeakMap(), key = {}) => () => void weak.set(key, cycle()), /weak in .*: it has changed/],
    ["a private field", (box = new (class { #n = 0; bump() { return this.#n++; } })()) => () => box.bump(), /its field #n has changed/],
    ["a constructor's counter", (n = 0, Id = class { id = n++; }) => () => new Id().id, /the variable n: a constructor assigns to it/],
  ])("%s", (_, make, message) => expect(saving(byKey(make))).rejects.toThrow(message));

  test.each([
    ["prototype", (object) => Object.setPrototypeOf(object, null)],
    ["symbol key", (object) => (object[Symbol.for("mark")] = 1)],
    ["accessor", (object) => Object.defineProperty(object, "n", { get: Math.random, configurable: true })],
  ])("a field's new %s", async (_, change) => {
    class Top extends Module {
      object = { n: 0 };
      s = clocked(() => void change(this.object));
    }
    await expect(saving(() => new Top())).rejects.toThrow(/cannot hold top.object: its prototype, its size, or a property/);
  });

  test("a variable that a thread reads", async () => {
    let n = 0;
    class Top extends Module {
      key = "bump";
      tools = new (class { bump() { n++; } })();
      *main() {
        for (;;) yield void (this.tools[this.key](), log(n));
      }
      t = thread(() => this.main());
    }
    await expect(saving(() => new Top())).rejects.toThrow("the variable n: it has changed, and the thread top.t reads it");
  });
});

describe("a loop that yields goes on as in an unbroken run", () => {
  const looping = (body) => () =>
    new (class Top extends Module {
      list = [1, 2, 3, 4, 5, 6, 7, 8];
      table = Object.assign(Object.create({ inherited: 0 }), { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6, g: 7 });
      text = "a😀cdefgh";
      body = body;
      t = thread(() => this.body());
    })();

  test.each(Object.entries({
    *"an array that grows"() {
      for (const item of this.list) yield void (log(item), this.list.push(item + 2));
    },
    *"an array that shrinks"() {
      for (const [i, item] of this.list.entries()) yield void (log(i, item), i % 2 && this.list.shift());
    },
    *"an array that is replaced"() {
      for (const item of this.list) yield void (log(item), (this.list = [0]));
    },
    *"a string that is replaced"() {
      for (const letter of this.text) yield void (log(letter), (this.text = "z"));
    },
    *"keys that are deleted before and after saving"() {
      for (const key in this.table) yield void (log(key), delete this.table[{ 0: "e", 4: "g" }[cycle()]]);
    },
    *"a key that is deleted and comes back, and one that is new"() {
      for (const key in this.table) yield void (log(key), cycle() === 4 ? Object.assign(this.table, { f: 0, h: 0 }) : cycle() < 4 && delete this.table.f);
    },
    *"the indices of an array that shrinks"() {
      for (const index in this.list) yield void (log(index), cycle() > 3 && this.list.pop());
    },
    *"the keys of a local object"() {
      const local = { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0 };
      for (const key in local) yield void (log(key), cycle() === 3 && delete local.f);
    },
    *"the keys of an object that nothing else holds, and that could not be saved"() {
      let local = { a() {}, b() {}, c() {}, d() {}, e() {}, f() {} };
      for (const key in local) yield void (log(key), delete local?.e, (local = undefined));
    },
  }))("%s", async (_, body) => void (await relay(looping(body), LEGS)));

  test("a key that is deleted after hardware has saved the loop", async () => {
    class Top extends Module {
      table = { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6 };
      *main() {
        for (const key in this.table) yield void log(key);
      }
      t = thread(() => this.main());
      s = clocked(() => void (cycle() === 4 && Reflect.deleteProperty(this.table, "f")));
    }
    await relay(() => new Top(), [{ cycles: 1 }, { cycles: 2, hw: "top.t" }, { cycles: 8 }]);
    await relay(() => new Top(), [{ cycles: 2, hw: "top.t" }, { cycles: 8 }]);
  });

  test("an array with an iterator of its own is refused", async () => {
    class Backwards extends Array {
      [Symbol.iterator]() {
        return [2, 1].values();
      }
    }
    const model = looping(function* () {
      for (const item of Backwards.of(1, 2)) yield void log(item);
    });
    await expect(run(model, { cycles: 1, save: freshFile() })).rejects.toThrow("a loop over something other than an array");
  });
});
