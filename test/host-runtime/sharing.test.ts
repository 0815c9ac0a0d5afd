// The host's code gets at hardware's state by routes that its names do not show. Each run must agree with Node, or fail in time.
import assert from "node:assert";
import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { inspect } from "node:util";
import { scaleLinear } from "d3-scale";
import { expect, test } from "vitest";
import { Module, clocked, comb, cycle, final, log, output, partition, rtl, run, struct, thread, transplant, uint } from "graftsim";
import { agree, outcome, partFile } from "../support/hybrid.js";

const CUT = { hw: "top.dut", cycles: 8 };

/** `make` gives the fields of the hardware module and those of the top one. */
const model = (make) => () => {
  const top = Object.assign(new Module(), { dut: new Module() });
  const [inHardware, inSoftware] = make(top.dut, top);
  Object.assign(top.dut, inHardware);
  return Object.assign(top, inSoftware);
};

const at = (when, action) => clocked(() => void (cycle() === when && action()));
const showing = (value) => ({ step: clocked(() => log(value())) });
const counting = (dut) => ({ count: 0, step: clocked(() => void (dut.count = (dut.count + 1) & 255)) });
const filling = (bytes) => ({ bytes, step: clocked(() => void (bytes[cycle() & 31] = cycle())) });

const KEY_ORDER = /adds top\.dut\.state\.late, and hardware does not keep their order/;
const adding = (dut) => ({ state: { early: 0 }, add: at(1, () => (dut.state.late = cycle())) });
/** Hardware makes the first object in the field, and a transplant replaces it. */
const replacing = (dut, make, use = () => log(dut.current.n)) => {
  const replace = transplant(() => void (dut.current = make()));
  return { current: null, step: clocked(() => (cycle() === 0 && (dut.current = { n: cycle() }), cycle() === 2 && replace(), use())) };
};

const FAULTS = {
  "a transplant stores through an array's iterator that a constructor made": [/changed top\.dut\.bytes, which hardware owns, by a route.*cycle 2/, () => {
    const bytes = new Uint8Array(32);
    const turn = [bytes].values();
    return [{ ...filling(bytes), poke: at(2, transplant(() => void (turn.next().value[9] = 1))) }];
  }],
  "a transplant gives an element of hardware's array a getter": [/changed the form of top\.dut\.words.*cycle 2/, (dut) => {
    const redefine = transplant(() => void Object.defineProperty(dut.words, 9, { get: cycle }));
    return [{ words: new Array(40).fill(0), step: clocked(() => ((dut.words[cycle() & 3] = 1), cycle() === 2 && redefine())) }];
  }],
  "a transplant stores an object with a getter": [/current was set to .* does not fit/, (dut) => [replacing(dut, () => ({ get n() { return cycle(); } }))]],
  "a transplant stores an object with a symbol as a key": [/current was set to .* does not fit/, (dut) => [replacing(dut, () => ({ n: 1, [Symbol.for("tag")]: 1 }))]],
  "a transplant stores one of the model's objects, which software changes": [/can hold only a copy of it.*cycle 2/, (dut) => {
    const pooled = { n: 1 };
    return [replacing(dut, () => pooled), { age: clocked(() => pooled.n++) }];
  }],
  "a transplant stores one of the model's objects, which final looks for": [/can hold only a copy of it.*cycle 2/, (dut) => {
    const pool = [{ n: 1 }];
    return [replacing(dut, () => pool[0]), { end: final(() => log(pool.indexOf(dut.current))) }];
  }],
  "a transplant stores a Proxy": [/current was set to .* does not fit/, (dut) => [replacing(dut, () => new Proxy({ n: 1 }, { get: () => cycle() }))]],
  "a transplant stores a view of hardware's array": [/can hold only a copy of it.*cycle 2/, (dut) => {
    const point = transplant(() => void (dut.window = dut.bytes.subarray(3, 4)));
    const show = clocked(() => (cycle() === 0 && (dut.window = new Uint8Array([cycle()])), cycle() === 2 && point(), log(dut.window[0])));
    return [{ ...filling(new Uint8Array(32)), window: null, show }];
  }],
  "a transplant gives its argument a hidden key": [/changed an object that hardware made/, () => {
    const mark = transplant((request) => void Object.defineProperty(request, "seen", { value: 1 }));
    return [showing(() => ((request) => (mark(request), request.seen ?? 0))({ at: cycle() }))];
  }],
  "a transplant transfers the buffer of hardware's array": [/changed the length of top\.dut\.bytes.*cycle 2/, (dut) => {
    const send = transplant(() => void structuredClone(dut.bytes.buffer, { transfer: [dut.bytes.buffer] }));
    return [{ ...filling(new Uint8Array(32)), send: at(2, send) }];
  }],
  "a method that is picked by its name changes a table later": [/Software changed table.*cycle 2/, () => {
    const table = new Uint8Array(32);
    const view = new DataView(table.buffer);
    return [showing(() => table[cycle() & 1]), { poke: at(2, () => view[`setUint${8 * cycle()}`].call(view, 0, 0x707)) }];
  }],
  "a function is swapped": [/config\.policy is read-only.*cycle 3/, () => {
    const config = { policy: (x) => x + 1 };
    return [showing(() => config.policy(cycle())), { swap: at(3, () => (config.policy = (x) => x * 100)) }];
  }],
  "a missing key is added": [/config\.gain is read-only.*cycle 3/, () => {
    const config = {};
    return [showing(() => config.gain ?? 1), { add: at(3, () => (config.gain = 7)) }];
  }],
  "a method is patched": [/Policy\.prototype\.f is read-only.*cycle 3/, () => {
    class Policy { f(x) { return x + 1; } }
    const policy = new Policy();
    return [showing(() => policy.f(cycle())), { patch: at(3, () => (Policy.prototype.f = (x) => x * 100)) }];
  }],
  "a prototype is replaced": [/changed the prototype of config.*cycle 3/, () => {
    const config = Object.create({ gain: 1 });
    return [showing(() => config.gain), { patch: at(3, () => Object.setPrototypeOf(config, { gain: 2 })) }];
  }],
  "a global changes": [/globalThis\.sharedGain is read-only.*cycle 2/, () => {
    globalThis.sharedGain = 1;
    return [showing(() => sharedGain), { bump: at(2, () => globalThis.sharedGain++) }];
  }],
  "a listener changes a variable": [/gain is read-only.*cycle 2/, () => {
    let gain = 1;
    const bus = new EventEmitter().on("tick", () => gain++);
    return [showing(() => gain), { tick: at(2, () => bus.emit("tick")) }];
  }],
  "an EventTarget's listener changes a variable": [/gain is read-only.*cycle 2/, () => {
    let gain = 1;
    const target = new EventTarget();
    target.addEventListener("tick", () => gain++);
    return [showing(() => gain), { tick: at(2, () => target.dispatchEvent(new Event("tick"))) }];
  }],
  "a transplant keeps a copy in a list that software swaps": [/may keep an object that hardware goes on using/, (dut) => {
    let batch = [];
    const note = transplant((request) => void batch.push(request));
    const step = clocked(() => {
      if (dut.current) dut.current.done = 1;
      note((dut.current = { done: 0 }));
    });
    return [{ current: null, step }, { drain: at(4, () => (log(JSON.stringify(batch)), (batch = []))) }];
  }],
  "a method that is called by its key changes a #private constant": [/#gain is read-only.*cycle 2/, () => {
    const knobs = new (class { #gain = 1; get gain() { return this.#gain; } bump() { this.#gain++; } })();
    const command = ["bu", "mp"];
    return [showing(() => knobs.gain), { bump: at(2, () => knobs[command.join("")]()) }];
  }],
  "a table changes, and changes back before the cycle ends": [/Software changed table.*cycle 2, in top\.before/, () => {
    const table = new Uint8Array(32).fill(1);
    const before = at(2, () => Buffer.from([7, 7]).copy(table));
    return [showing(() => table[cycle() & 1]), { before, after: at(2, () => table.fill(1)) }];
  }],
  "a transplant adds a key to a table": [/changed the keys of top\.dut\.seen.*cycle 0/, (dut) => {
    const note = transplant((key) => void (dut.seen[key] = 1));
    return [{ seen: {}, step: clocked(() => (note(cycle() & 3), log(dut.seen[cycle() & 3] ?? 0))) }];
  }],
  "a transplant lengthens an array for a while": [/Software changed top\.dut\.queue.*cycle 0/, (dut) => {
    const [push, pop] = [transplant(() => dut.queue.push(4)), transplant(() => dut.queue.pop())];
    return [{ queue: [1], step: clocked(() => (push(), log(dut.queue.length), pop())) }];
  }],
  "a transplant deletes a field": [/top\.dut\.count is owned by hardware, so the host cannot delete/, (dut) => {
    const drop = transplant(() => delete dut.count);
    return [{ count: 0, step: clocked(() => (log(dut.count++), drop())) }];
  }],
  "software catches the fault": [/top\.dut\.count is owned by hardware.*cycle 2/, (dut) => [
    counting(dut),
    { peek: at(2, () => { try { log(dut.count); } catch { log("caught"); } }) },
  ]],
  "software tries until the fault goes away": [/top\.dut\.count is owned by hardware.*cycle 2/, (dut) => [
    counting(dut),
    { peek: at(2, () => { for (;;) try { return log(dut.count); } catch { /* again */ } }) },
  ]],
  "software prints the object": [/top\.dut\.count is owned by hardware.*cycle 2/, (dut) => [counting(dut), { show: at(2, () => log(inspect(dut, { depth: 0 }))) }]],
  "software deletes a field": [/top\.dut\.count is owned by hardware, so the host cannot delete.*cycle 2/, (dut) => [counting(dut), { drop: at(2, () => delete dut.count) }]],
};

test.each(Object.entries(FAULTS))("it is a fault, after no wrong output, if %s", async (_, [message, make]) => {
  const [software, hybrid] = [await outcome(model(make), { cycles: 8 }), await outcome(model(make), CUT)];
  expect(software.seen.fault).toBeUndefined();
  expect(hybrid.seen.fault).toMatch(message);
  expect(hybrid.seen.line).toBeGreaterThan(0);
  expect(software.seen.text.startsWith(hybrid.seen.text)).toBe(true);
});

test("a frozen object does not fit a field whose objects hardware changes", async () => {
  const { seen } = await outcome(model((dut) => [replacing(dut, () => Object.freeze({ n: 1 }), () => dut.current.n++)]), CUT);
  expect(seen.fault).toMatch(/current was set to .* does not fit/);
});

test("a transplant cannot freeze an argument that hardware goes on to change, nor close an object to which it adds a key", async () => {
  const freeze = transplant((request) => void Object.freeze(request));
  const changing = model(() => [showing(() => ((request) => (freeze(request), request.at++))({ at: cycle() }))]);
  expect((await outcome(changing, CUT)).seen.fault).toMatch(/changed an object that hardware made/);
  const closing = model((dut) => [{ close: at(0, transplant(() => void Object.preventExtensions(dut.state))), ...adding(dut) }, { end: final(() => log(dut.state.late)) }]);
  expect((await outcome(closing, CUT)).seen.fault).toMatch(/state\.late is owned by hardware/);
});

test.each([
  ["software", (dut) => [adding(dut), { note: at(4, () => (dut.state.later = 1)) }]],
  ["hardware, and shown to a transplant first", (dut) => {
    const peek = transplant(() => log(dut.state.later));
    return [{ ...adding(dut), note: at(4, () => ((dut.state.later = cycle()), peek())) }, {}];
  }],
])("final cannot list a key that hardware adds beside one added by %s", async (_, make) => {
  const listing = (dut) => make(dut).map((fields, i) => (i ? { ...fields, end: final(() => log(Object.entries(dut.state))) } : fields));
  await expect(outcome(model(listing), CUT)).rejects.toThrow(KEY_ORDER);
});

/** Each gives the code that changes `config`. */
const CHANGES = {
  "an AsyncLocalStorage": (config, storage = new AsyncLocalStorage()) => () => storage.run(config, () => storage.getStore().gain++),
  "a stream of objects": (config, queue = new PassThrough({ objectMode: true })) => () => (queue.write(config), queue.read().gain++),
  "a reader of lines": (config, input = new PassThrough()) => (createInterface({ input }).on("line", () => config.gain++), () => input.emit("data", "\n")),
  "onabort": (config, controller = new AbortController()) => ((controller.signal.onabort = () => config.gain++), () => controller.abort()),
  "newListener": (config, bus = new EventEmitter().on("newListener", () => config.gain++)) => () => bus.on("x", () => {}),
  "assert.throws": (config) => () => assert.throws(() => { throw config; }, (thrown) => thrown.gain++ > 0),
  "the constructor of an object": (config) => () => new (new (function Node(given) { given.gain++; })({ gain: 0 }).constructor)(config),
};

test.each(Object.entries(CHANGES))("a change to a constant by way of %s is a fault in its cycle", async (_, route) => {
  const changing = model(() => ((config) => [showing(() => config.gain), { change: at(2, route(config)) }])({ gain: 1 }));
  expect((await outcome(changing, CUT)).seen.fault).toMatch(/config\.gain is read-only.*cycle 2, in top\.change/);
});

const { from } = Array;
const peeking = (bytes) => ({ get first() { return bytes[1]; } });
const [hoisting, aliasing] = new Function(`return [
  function (bytes) { if (bytes) { function peek() { return bytes[1]; } } return peek(); },
  function (first, second) { arguments[0] = second; return first[1]; }]`)();
class Peeker extends class { peek(bytes) { return bytes[1]; } } { peek(bytes) { return super.peek(bytes) + 1; } }
const sloppy = new Function(`return {
  *aliasing(first, second) { arguments[0] = second; yield first[1]; },
  hoisting: (bytes) => { if (bytes) { function peek() { return bytes[1]; } } return peek(); },
  bumped(n) { n++; return arguments[0]; },
  isUnbound() { return this === undefined; },
  strict: new (class { bumped(n) { n++; return arguments[0]; } })(),
}`)();
class Deferrer extends Peeker { defer() { return (bytes) => super.peek(bytes); } }
const deferred = { defer: Deferrer.prototype.defer }.defer();
const [PEEK, PEEKER] = [Symbol("peek"), Symbol("peeker")];
Object.defineProperty(Number.prototype, PEEK, { value(bytes) { return bytes[this]; } });
Object.defineProperty(Boolean.prototype, PEEKER, { get: () => (bytes) => bytes[1] });
Object.defineProperty(Math, PEEK, { value: (box) => box.bytes[1]++ });
class Targeted { constructor(bytes) { this.word = new.target.peek(bytes); } }
const Retargeted = Object.assign(function () {}, { prototype: {}, peek: (bytes) => bytes[1] });
class Mixed extends class { peek() { return 0; } } {}
Mixed.prototype.peek = Peeker.prototype.peek;

/** Each is a transplant's only route to the array. */
const ROUTES = {
  "a key that is a long bigint": (bytes) => ({ "18446744073709551615": () => bytes[1] })[2n ** 64n - 1n](),
  "a method of arrays on a typed array": (bytes) => [].map.call(Uint8Array.of(0), () => bytes)[0][1],
  "a method of arrays on a string": (bytes) => [].map.call("a", () => bytes[1]).join(),
  "Array.from without its receiver": (bytes) => from(bytes)[1],
  "the arguments of a Proxy's trap": (bytes) => new Proxy(() => {}, { apply: (_, __, [given]) => given[1] })(bytes),
  "the result of a Proxy's trap": (bytes) => new Proxy(() => {}, { apply: () => bytes })()[1],
  "a setter for an index": (bytes) => (({ set 0(value) { bytes[1] = value; } })[0] = 9),
  "the message of an error": (bytes) => `${new (class extends Error { get message() { return `${bytes[1]}`; } })()}`,
  "a toStringTag": (bytes) => String({ get [Symbol.toStringTag]() { return `${bytes[1]}`; } }),
  "toLocaleString": (bytes) => [{ toLocaleString: () => bytes[1] }].toLocaleString(),
  "inspect with getters": (bytes) => inspect(peeking(bytes), { getters: true }),
  "%j": (bytes) => console.log("%j", [peeking(bytes)]),
  "a loose assertion": (bytes) => assert.notEqual(bytes.subarray(1, 2), "0"),
  "String.raw": (bytes) => String.raw({ raw: bytes }),
  "the result of a replacer": (bytes) => "a".replace("a", () => bytes),
  "a Map's own set": (bytes) => new (class extends Map { set(_, value) { bytes[1] = value; } })([[0, 9]]).size,
  "a sort whose comparator is missing": (bytes) => ((by) => ["1", bytes.subarray(1, 2)].sort(by).indexOf("1"))(),
  "a getter for a length": (bytes) => Array.from({ get length() { return bytes[1]; } }).length,
  "an object that is like an array": (bytes) => new Uint8Array({ length: 1, get 0() { return bytes[1]; } })[0],
  "an index with a valueOf": (bytes) => [0, 1, 2, 3].at({ valueOf: () => bytes[1] }),
  "set on bytes that Node made": (bytes, made = new TextEncoder().encode("ab")) => (made.set(bytes.subarray(0, 2)), made[1]),
  "a key that starts with #": (bytes) => [{ "#peek": () => bytes[1] }].map((table) => table[`#${"peek"}`]())[0],
  "a list of keys for JSON.stringify": (bytes) => JSON.stringify(Object.create(peeking(bytes)), ["first"]),
  "the receiver of a replacer": (bytes) => JSON.stringify({ a: 0, peek: () => bytes[1] }, function (key, value) { return key ? this.peek() : value; }),
  "a printed property of a function": (bytes) => inspect(Object.assign(() => {}, { bytes })),
  "a printed toStringTag": (bytes) => inspect(new (class { get [Symbol.toStringTag]() { return `${bytes[1]}`; } })()),
  "what a parent's constructor returns": (bytes) => new (class extends (class { constructor() { return bytes; } }) { constructor() { super(); this[1] = 9; } })().length,
  "the receiver for Reflect.set": (bytes) => Reflect.set({ set first(value) { this[1] = value; } }, "first", 9, bytes),
  "the constructor of a subclass of Array": (bytes) => (class extends Array { constructor() { super(); bytes[1]++; } }).of().length,
  "an element for a typed array": (bytes) => Uint8Array.from([{ valueOf: () => bytes[1] }])[0],
  "a separator": (bytes) => ["a", "b"].join(bytes),
  "an object that serves as a pattern": (bytes) => "a".replace({ [Symbol.replace]: () => bytes[1] }, ""),
  "a failed assertion": (bytes) => { try { return assert.strictEqual(bytes, null); } catch ({ actual }) { return actual[1]; } },
  "a spreadable object": (bytes) => [].concat({ [Symbol.isConcatSpreadable]: true, get length() { return bytes[1]; } }).length,
  "a borrowed method of arrays": (bytes) => [].map.call({ get length() { return bytes[1]; } }, () => 0).length,
  "an option for a method of numbers": (bytes) => (1).toLocaleString("en", { get minimumIntegerDigits() { return bytes[1] + 1; } }),
  "what a function of Node's gives back": (bytes) => void (new Uint8Array(crypto.getRandomValues(bytes.subarray(1, 1)).buffer)[1] = 9),
  "a stream that keeps a view": (bytes, pipe = new PassThrough()) => (pipe.write(bytes), (pipe.read()[1] += 5)),
  "an error event that has no listener": (bytes) => { try { return new EventEmitter().emit("error", { bytes }); } catch ({ context }) { return context.bytes[1]; } },
  "what a function of Node's throws": (bytes) => { try { return AbortSignal.abort(bytes.subarray(0, 0)).throwIfAborted(); } catch ({ buffer }) { return new Uint8Array(buffer)[1]; } },
  "super in a copied method": (bytes) => ({ ...{ __proto__: { peek: () => bytes[1] }, peek() { return super.peek(); } } }).peek(),
  "super in a method that a mixin copied": (bytes) => new Mixed().peek(bytes),
  "a method that was added to numbers": (bytes) => (1)[PEEK](bytes),
  "a getter that was added to booleans": (bytes, { [PEEKER]: peek } = true) => peek(bytes),
  "a function that was added to Math": (bytes) => Math[PEEK]({ bytes }),
  "what a generator's return() gives back": (bytes) => (function* () {})().return(bytes).value[1],
  "new.target of a function whose prototype was replaced": (bytes) => new (Object.assign(function () { this.word = new.target.bytes[1]; }, { bytes, prototype: { constructor: null } }))().word,
  "the new.target that Reflect.construct is given": (bytes) => Reflect.construct(Targeted, [bytes], Retargeted).word,
  "super with no receiver": (bytes) => [bytes].map(Peeker.prototype.peek)[0],
  "super on an object with no prototype": (bytes) => ({ __proto__: null, peek: Peeker.prototype.peek }).peek(bytes),
  "super in an arrow function that a borrowed method made": (bytes) => deferred(bytes),
  "arguments in a generator that is not strict": (bytes) => [...sloppy.aliasing([0, 0], bytes)][0],
  "a function that outlives its block in an arrow function": (bytes) => sloppy.hoisting(bytes),
  "a function that outlives its block": (bytes) => hoisting(bytes),
  "a parameter that arguments changes": (bytes) => aliasing([0, 0], bytes),
  "a Map's method by a computed name": (bytes, map = new Map([[0, bytes]])) => map["GET".toLowerCase()].call(map, 0)[1],
};

test.each(Object.entries(ROUTES))("a transplant finds hardware's array up to date through %s", async (_, route) => {
  const routed = model(() => {
    const bytes = new Uint8Array(32);
    const visit = transplant(() => log(route(bytes)));
    return [{ step: clocked(() => ((bytes[cycle() & 1] += 2), cycle() === 1 && visit(), log(bytes[1]))) }];
  });
  expect((await agree(routed, CUT)).seen).toMatchObject({ cycles: 8 });
});

test("super in hardware looks above the object that its method was written in", async () => {
  const literal = { __proto__: { peek: () => 5 }, peek() { return super.peek() + cycle(); } };
  const [mixed, copy] = [new Mixed(), { __proto__: { peek: () => 6 }, peek: { ...{ __proto__: literal, peek() { return super.peek(); } } }.peek }];
  expect((await agree(model(() => [showing(() => mixed.peek([0, cycle()]) + literal.peek())]), CUT)).seen).toMatchObject({ cycles: 8 });
  await expect(run(model(() => [showing(() => copy.peek())]), CUT)).rejects.toThrow(/this super belongs to cannot be found/);
});

test("a method in hardware is strict only if the text around it is", async () => {
  const { bumped, isUnbound, strict } = sloppy;
  const shown = () => bumped(cycle()) + 16 * strict.bumped(cycle()) + (isUnbound() ? 256 : 0);
  expect((await agree(model(() => [showing(shown)]), CUT)).seen).toMatchObject({ cycles: 8 });
});

const REFUSALS = {
  "lists the values of an object that holds hardware's array": [/Both sides reach the array top\.dut\.bytes/, () => {
    const box = new (class { data = new Uint8Array(32); })();
    return [filling(box.data), { peek: clocked(() => log(Object.values(box).map((bytes) => bytes[1]))) }];
  }],
  "reads an array that a transplant has kept": [/Both sides reach the array top\.dut\.bytes/, (dut) => {
    const kept = [];
    const send = transplant((bytes) => kept.push(bytes));
    return [{ bytes: new Uint8Array(64), step: clocked(() => ((dut.bytes[0] = cycle()), send(dut.bytes))) }, { peek: clocked(() => log(kept[0][0])) }];
  }],
  "takes a key from a function's name": [/Both sides reach the array top\.dut\.bytes/, () => {
    const arrays = { ram: new Uint8Array(32) };
    return [filling(arrays.ram), { peek: clocked(() => log(arrays[function ram() {}.name][1])) }];
  }],
  "reaches the array through eval": [/Both sides reach the array top\.dut\.bytes/, () => {
    const bytes = new Uint8Array(32);
    return [filling(bytes), { peek: clocked(() => log(eval("bytes[1]"))) }];
  }],
  "reads a field of a sealed object": [/changes top\.dut\.state\.n.*its object is sealed/, (dut) => [
    { state: Object.seal({ n: 0 }), step: clocked(() => dut.state.n++) },
    { peek: clocked(() => log(dut.state.n)) },
  ]],
  "looks for a key that hardware adds": [/adds top\.dut\.late, and top\.peek looks for that key/, (dut) => [
    { step: clocked(() => (dut.late = cycle())) },
    { peek: clocked(() => log("late" in dut)) },
  ]],
  "takes a descriptor": [/owns top\.dut\.count, and top\.peek looks into its object/, (dut) => [
    counting(dut),
    { peek: clocked(() => log(Object.getOwnPropertyDescriptor(dut, "count").value)) },
  ]],
};

test.each(Object.entries(REFUSALS))("it is refused if software %s", async (_, [message, make]) => {
  await expect(run(model(make), { ...CUT, platform: "wasm", output() {} })).rejects.toThrow(new RegExp(`sharing.test.ts:\\d+:\\d+: .*${message.source}`));
});

const AGREEING = {
  "a transplant steps an iterator that stood after a Map's last entry": () => {
    const bytes = new Uint8Array(32);
    const devices = new Map([[0, () => {}]]);
    const turn = devices.values();
    turn.next();
    const poke = transplant(() => (devices.set(cycle() + 1, () => bytes[1]++), void turn.next().value()));
    return [{ step: clocked(() => (bytes[cycle() & 1]++, poke(), log(bytes[1]))) }];
  },
  "a transplant calls WebAssembly code that reads hardware's array": () => {
    const m = new WebAssembly.Memory({ initial: 1 });
    const bytes = new Uint8Array(m.buffer, 0, 32);
    const code = Buffer.from("0061736d010000000105016000017f0208010165016d02000103020100070501016700000a0901070041012d00000b", "hex");
    const { g } = new WebAssembly.Instance(new WebAssembly.Module(code), { e: { m } }).exports;
    const peek = transplant(() => log(g()));
    return [{ step: clocked(() => (bytes[cycle() & 1]++, peek())) }];
  },
  "a transplant prints a class whose static field hardware changes": () => {
    class Stats { static hits = 0; }
    const dump = transplant(() => console.log(Stats));
    return [{ step: clocked(() => (Stats.hits++, dump())) }];
  },
  "a transplant returns an object that hardware changes": (dut) => {
    const get = transplant(struct({ hits: uint(8) }), () => dut.stats);
    return [{ stats: { hits: 0 }, step: clocked(() => (dut.stats.hits++, log(get().hits))) }];
  },
  "a transplant prints an object that hardware changes": (dut) => {
    const dump = transplant(() => console.log(dut.stats));
    return [{ stats: { hits: 0 }, step: clocked(() => (dut.stats.hits++, dump())) }];
  },
  "software prints and lists an object that hardware only reads": (dut) => [
    { options: { a: 1 }, ...showing(() => dut.options.debug ?? dut.options.a) },
    { peek: clocked(() => console.log(dut.options, "debug" in dut.options, Object.getOwnPropertyNames(dut.options))) },
  ],
  "software lists the keys of hardware's module, and prints it too shallowly to show a field": (dut) => [
    counting(dut),
    { peek: clocked(() => log(Object.keys(dut), "count" in dut, inspect([dut], { depth: 0 }))) },
  ],
  "one transplant keeps a view, and another writes through it": (dut) => {
    const windows = new Map();
    const [begin, end] = [transplant((from) => void windows.set(0, dut.ram.subarray(from, from + 4))), transplant(() => void windows.get(0).fill(9))];
    const step = clocked(() => {
      dut.ram[cycle()] = 1;
      if (cycle() === 1) begin(20);
      if (cycle() === 3) end();
      log(dut.ram[20 + (cycle() & 3)]);
    });
    return [{ ram: new Uint8Array(64), step }];
  },
  "a transplant reaches a field by a computed key, through a reference that hardware stores": (dut) => {
    const bump = transplant(() => void Object.keys(dut.current).forEach((key) => (dut.current[key] += 10)));
    const step = clocked(() => ((dut.current = cycle() & 1 ? dut.a : dut.b), bump(), log(dut.a.n, dut.b.n)));
    return [{ a: { n: 0 }, b: { n: 5 }, current: null, step }];
  },
  "software changes a constant and restores it within one process": (dut) => [
    { gain: 1, ...showing(() => dut.gain) },
    { borrow: clocked(() => log(++dut.gain, --dut.gain)) },
  ],
  "the code that would touch hardware's state never runs": (dut) => [counting(dut), { peek: at(100, () => console.log(dut, dut.count)) }],
  "one helper serves hardware's array in a transplant and software's own in a process": (dut) => {
    const first = (bytes) => bytes.subarray(1);
    const own = new Uint8Array(8);
    const peek = transplant(() => log(first(dut.bytes)[0]));
    return [{ ...filling(new Uint8Array(32)), show: clocked(() => peek()) }, { peek: clocked(() => log(first(own)[0]++)) }];
  },
  "final reads a signal that a comb computes from a #private field": () => {
    const state = new (class { #n = 0; step() { this.#n = (this.#n + 1) & 255; } get n() { return this.#n; } })();
    const out = output(uint(8));
    return [{ out, drive: comb(() => out.write(state.n)), step: clocked(() => state.step()) }, { end: final(() => log(out.read(), state.n)) }];
  },
  "final reads a variable that hardware changes": () => {
    let [count, latest] = [0, null];
    return [{ step: clocked(() => (latest = { at: ++count })) }, { end: final(() => log(count, latest.at)) }];
  },
  "a transplant writes through a subclass of DataView": (dut) => {
    class Window extends DataView { store(at, value) { this.setUint8(at, value); } }
    const poke = transplant(() => new Window(dut.bytes.buffer).store(1, 7));
    return [{ bytes: new Uint8Array(64), step: clocked(() => (dut.bytes[cycle() & 1]++, cycle() === 3 && poke(), log(dut.bytes[1]))) }];
  },
  "only a listener for another event, or a method with another prefix, reads hardware's array": () => {
    const bytes = new Uint8Array(32);
    const bus = new EventEmitter().on("tick", () => log("tick")).on("report", () => log(bytes[1]));
    const commands = { op_0: () => 1, op_1: () => 2, dump: () => bytes[1] };
    return [filling(bytes), { tick: clocked(() => (bus.emit("tick"), log(bus.listenerCount("report"), commands[`op_${cycle() & 1}`]()))) }];
  },
  "software makes a view of its own half of a buffer": () => {
    const buffer = new ArrayBuffer(64);
    const own = new Uint8Array(buffer, 32);
    return [filling(new Uint8Array(buffer, 0, 32)), { peek: clocked(() => log(own[0]++, new DataView(own.buffer, own.byteOffset, 4).getUint32(0), structuredClone(own)[0])) }];
  },
  "software and a transplant both read a table": (dut) => {
    const peek = transplant(() => log(dut.table[3]));
    return [{ table: new Uint8Array(64).fill(2), step: clocked(() => (peek(), log(dut.table[cycle()]))) }, { peek: clocked(() => log(dut.table[5])) }];
  },
  "software calls a large package beside a #private field of hardware's": (dut) => {
    const state = new (class { #n = 0; step() { return ++this.#n; } })();
    const out = output(uint(8));
    return [{ state, out, step: clocked(() => out.write(state.step())) }, { peek: clocked(() => log(scaleLinear().domain([0, 9])(dut.out.read()))) }];
  },
  "software holds a revoked Proxy, and one whose traps count their calls": (dut, top) => {
    const { proxy: revoked, revoke } = Proxy.revocable({}, {});
    let calls = 0;
    const counted = new Proxy({ gain: 3 }, { get: (target, key) => (calls++, target[key]), ownKeys: (target) => (calls++, Reflect.ownKeys(target)) });
    revoke();
    return [counting(dut), { revoked, peek: clocked(() => log(typeof top.revoked, counted.gain, calls)) }];
  },
  "a thread reads hardware's port by a computed name": (dut) => {
    const out = output(uint(8));
    function* watch(name) { for (;;) yield void log(dut[name.toLowerCase()].read()); }
    return [{ out, step: clocked(() => out.write(cycle())) }, { main: thread(() => watch("OUT")) }];
  },
};

test.each(Object.entries(AGREEING))("the run agrees with Node if %s", async (_, make) => {
  const { seen } = await agree(model(make), CUT);
  expect(seen).toMatchObject({ cycles: 8 });
});

const UNREAD = { platform: "wasm", cycles: 8, output() {} };

test("with readback = 0, final cannot see an array by another name, nor catch the fault for a field", async () => {
  const part = partFile("tohw 0 [ top.dut ]; attrib readback = 0 [ top.dut ];");
  const alias = model(() => ((bytes) => [filling(bytes), { end: final(() => log(bytes[2])) }])(new Uint8Array(32)));
  await expect(run(alias, { ...UNREAD, part })).rejects.toThrow(/top\.dut\.bytes is in hardware that is built with readback = 0/);
  const caught = model((dut) => [counting(dut), { end: final(() => { try { log(dut.count); } catch { /* ignored */ } }) }]);
  await expect(run(caught, { ...UNREAD, part })).rejects.toThrow(/top\.dut\.count is in hardware that was built with readback = 0/);
  const added = model((dut) => [{ step: clocked(() => (dut.late = cycle())) }, { end: final(() => log(dut.late)) }]);
  await expect(run(added, { ...UNREAD, part })).rejects.toThrow(/top\.dut\.late is in hardware that was built with readback = 0/);
});

test("a transplant cannot read an array that another device changes", async () => {
  const part = partFile("tohw 0 [ top.dut ]; tohw 1 [ top.other ];");
  const apart = model(() => {
    const bytes = new Uint8Array(32);
    const peek = transplant(() => log(bytes[1]));
    return [{ step: clocked(() => peek()) }, { other: Object.assign(new Module(), filling(bytes)) }];
  });
  await expect(run(apart, { ...UNREAD, part })).rejects.toThrow(/Two devices cannot share/);
});

test("a change by code that is no process is found before final runs", async () => {
  const config = { gain: 1 };
  const changing = model(() => [showing(() => config.gain), { end: final(() => log("end")) }]);
  await expect(run(changing, { ...UNREAD, hw: "top.dut", onProgress: () => config.gain++ })).rejects.toThrow(/config\.gain is read-only/);
});

test("the names of final's variables do not change the hardware", async () => {
  const hashWith = async (report) => {
    const sharing = model((dut) => [
      { a: { v: 0 }, b: { v: 0 }, step: clocked(() => { const made = { v: cycle() & 15 }; dut.a = made; if (cycle() & 1) dut.b = made; }) },
      { end: final(report(dut)) },
    ]);
    return (await rtl(sharing, { hw: "top.dut" })).hash;
  };
  const plain = await hashWith((dut) => () => { const last = dut.a.v + dut.b.v; log(last); });
  expect(await hashWith((dut) => () => { const has = dut.a.v + dut.b.v; log(has); })).toBe(plain);
  expect(await hashWith((dut) => () => log(dut.a === dut.b))).not.toBe(plain);
});

test("a transplant that uses files and may throw a GraftError is followed to its end, so hardware still leads", async () => {
  const { devices } = await partition("examples/riscv/model.ts", { part: "examples/riscv/all.part" });
  expect(devices[0].runAhead).toMatch(/^Hardware leads/);
});
