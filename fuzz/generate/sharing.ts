// Cases in which the host's code gets at hardware's state, by a random chain of routes.
//
// Each kind of state is made twice. Hardware has one, and the twin is the host's own. A visit to hardware's prints the mark of a
// hazard first, since a refusal or a fault is then a right answer. A visit to the twin prints none, so it must simply agree.
import { code, list, statement } from "../code.js";
import type { Code } from "../code.js";
import { HAZARD_MARK } from "./hazards.js";
import type { Dice } from "./scope.js";

/** In these, `$` is the object. */
interface State {
  readonly make: string;
  /** An expression that hardware prints in every cycle. */
  readonly hardware: string;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

const RECORD_READS = [
  "$.n",
  "JSON.stringify($)",
  "Object.keys($)",
  '"n" in $',
  "({ ...$ }).n",
  "Object.entries($)",
  '$["n".trim()]',
  "inspect($)",
  "structuredClone($).n",
  'Object.getOwnPropertyDescriptor($, "n")?.value',
  "Reflect.ownKeys($).length",
];
const RECORD_WRITES = [
  "$.n = 77",
  "Object.assign($, { n: 78 })",
  'Reflect.set($, "n", 79)',
  "delete $.n",
  'Object.defineProperty($, "n", { value: 80, writable: true, enumerable: true })',
  "[$.n] = [81]",
  '$["N".toLowerCase()] = 82',
];
const LIST_READS = [
  "$[1]",
  "$.join()",
  "$.at(1)",
  "Math.max(...$)",
  "Array.from($)[1]",
  "$.indexOf(2)",
  "inspect($)",
  "$.reduce((a, b) => a + b)",
  "`${$}`",
  "Object.values($)[1]",
  "[...$.entries()][1]",
];
const LIST_WRITES = [
  "$[1] = 77",
  "$.fill(78)",
  "$.reverse()",
  "$.sort((a, b) => b - a)",
  "$.copyWithin(0, 1)",
  "Object.assign($, [9, 79])",
];
const PLAIN_WRITES = [
  ...LIST_WRITES,
  "$.push(5)",
  "$.unshift($.pop())",
  "$.splice(1, 1, 80)",
  "Array.prototype.fill.call($, 81)",
];
const TYPED_READS = [
  ...LIST_READS,
  "new DataView($.buffer).getUint8(1)",
  "$.subarray(1)[0]",
  'Buffer.from($.buffer).toString("hex")',
  "Atomics.load($, 1)",
  "new TextDecoder().decode($).charCodeAt(1)",
];
const TYPED_WRITES = [
  ...LIST_WRITES,
  "$.set([7, 80])",
  "$.subarray(1).fill(81)",
  "new DataView($.buffer).setUint8(1, 82)",
  "Buffer.from([7, 83]).copy($)",
  "Atomics.store($, 1, 84)",
  "Buffer.from($.buffer).writeUInt8(85, 1)",
  'new TextEncoder().encodeInto("ab", $)',
];

const counted = (length: number): string => `Array.from({ length: ${length} }, (_, i) => i + 1)`;
const COUNT = "($.n = (($.n ?? 0) + 1) & 63)";
const MIX = "($[cycle() & 1] = ($[1] + 3) & 63) + $.length";
const LOOK = "$[cycle() & 1] + $.length";
const HIDDEN = { reads: ["$.peek()", '$["peek".trim()]()'], writes: ["$.poke(77)", "$.poke.call($, 78)"] };
const IN_CLOSURE = "((n) => ({ step: () => (n = (n + 1) & 63), peek: () => n, poke(to) { n = to; } }))(1)";
const IN_PRIVATE =
  "new (class { #n = 1; step() { return (this.#n = (this.#n + 1) & 63); } peek() { return this.#n; } poke(to) { this.#n = to; } })()";

const STATES: readonly State[] = [
  ...["{ n: 1 }", "Object.seal({ n: 1 })", "{ __proto__: null, n: 1 }", "new (class Cell { n = 1; })()", "{}"].flatMap((make) => {
    const writes = RECORD_WRITES.filter((write) => !(make.includes("seal") && write.startsWith("delete")));
    return [COUNT, "$.n ?? 5", "Object.keys($).length"].map((hardware) => ({ make, hardware, reads: RECORD_READS, writes }));
  }),
  ...[3, 40].flatMap((length) =>
    [MIX, LOOK].flatMap((hardware) => [
      { make: counted(length), hardware, reads: LIST_READS, writes: PLAIN_WRITES },
      { make: `Uint8Array.from(${counted(length)})`, hardware, reads: TYPED_READS, writes: TYPED_WRITES },
    ]),
  ),
  ...[IN_CLOSURE, IN_PRIVATE].flatMap((make) => ["$.step()", "$.peek()"].map((hardware) => ({ make, hardware, ...HIDDEN }))),
  {
    make: "new (class { f(x) { return x + 1; } })()",
    hardware: "$.f(cycle())",
    reads: ["$.f(1)", 'Object.hasOwn($, "f")'],
    writes: [
      "$.f = (x) => x * 2",
      "Object.getPrototypeOf($).f = (x) => x * 3",
      "Object.setPrototypeOf($, { f: (x) => x * 4 })",
      "$.__proto__ = { f: () => 5 }",
    ],
  },
];

/** How a constructor wraps `$`, and the ways to get it out again. */
const HOLDERS: readonly (readonly [string, ...string[]])[] = [
  [
    "({ it: $ })",
    "$.it",
    "Object.values($)[0]",
    "$[Object.keys($)[0]]",
    'Reflect.get($, "it")',
    "({ ...$ }).it",
    'Object.getOwnPropertyDescriptor($, "it").value',
  ],
  [
    "new (class { it; constructor(it) { this.it = it; } })($)",
    "$.it",
    "Object.entries($)[0][1]",
    '$[["i", "t"].join("")]',
    "((o) => { for (const k in o) return o[k]; })($)",
  ],
  ["[$]", "$[0]", "$.find(Boolean)", "[...$].pop()", "$.values().next().value", "$.flatMap((x) => [x])[0]"],
  ["new Map([[1, $]])", "$.get(1)", "[...$][0][1]", "Object.fromEntries($)[1]"],
  ["new Set([$])", "[...$][0]", "$.keys().next().value"],
  ["new WeakMap([[Math, $]])", "$.get(Math)"],
  ["((it) => () => it)($)", "$()", "$.call(null)", "Reflect.apply($, null, [])"],
  ["(function () { return this; }).bind($)", "$()"],
  ["((it) => ({ get it() { return it; } }))($)", "$.it", "Object.assign({}, $).it"],
  ["new (class { #it; constructor(it) { this.#it = it; } take() { return this.#it; } })($)", "$.take()", '$["ta" + "ke"]()'],
  ["new Proxy({ it: $ }, {})", "$.it"],
  ["((it) => new Proxy({}, { get: () => it }))($)", "$.anything"],
  ["(function* (it) { for (;;) yield it; })($)", "$.next().value"],
  ["Object.create({ it: $ })", "$.it", "Object.getPrototypeOf($).it"],
  ['({ [Symbol.for("it")]: $ })', '$[Symbol.for("it")]', "$[Object.getOwnPropertySymbols($)[0]]"],
  [
    '((it) => new EventEmitter().on("ask", (reply) => reply(it)))($)',
    '((bus) => { let got; bus.emit("ask", (it) => (got = it)); return got; })($)',
  ],
  ["Object.assign(function () {}, { it: $ })", "$.it"],
];

/** Expressions that give `$` back by a detour. */
const DETOURS: readonly string[] = [
  "[$].map((x) => x)[0]",
  "((x) => { try { throw x; } catch (thrown) { return thrown; } })($)",
  "(function () { return arguments[0]; })($)",
  "((...all) => all.at(-1))(0, $)",
  "new Map().set(0, $).get(0)",
  "(({ a: [x] }) => x)({ a: [$] })",
  "[...(function* (x) { yield* [x]; })($)][0]",
  "new Error('', { cause: $ }).cause",
  "((strings, x) => x)`${$}`",
  "((x) => { const list = JSON.parse('[]'); list.push(x); return list[0]; })($)",
  "((x) => new (class extends Array { get first() { return super.at(0); } })(x, x).first)($)",
  "new WeakRef($).deref()",
  "[$, 0].reduce((first) => first)",
];

/** No analysis can follow these, so a refusal is in order even for the twin, and they are kept from it. */
const BLIND_DETOURS: readonly string[] = [
  "((x) => eval('x'))($)",
  "((x) => eval(' x'.trim()))($)",
  "new Function('x', 'return x')($)",
];

const ACTORS = ["early", "late", "thread", "transplant", "kept", "keptForSoftware", "final"] as const;

const put = (template: string, object: string): string => template.replace(/\$(?!\{)/g, () => object);

export function sharingCase(dice: Dice, seed: number): Code {
  // The cases of one batch share the globals.
  const global = `fuzzHeld${Math.abs(seed)}`;
  const state = dice.pick(STATES);
  const isReal = dice.chance(0.7);
  const holders = dice.some(0, 3, () => dice.pick(HOLDERS));
  const wrapped = holders.reduce((inner, [wrap]) => put(wrap, inner), isReal ? "real" : "twin");
  const [declaration, root] = dice.pick<[string, string]>([
    [`const held = ${wrapped};`, "held"],
    [`this.held = ${wrapped};`, "this.held"],
    [`globalThis.${global} = ${wrapped};`, global],
    ...(isReal && holders.length === 0 ? [["", "this.dut.state"] as [string, string]] : []),
  ]);
  const unwrapped = holders.reduceRight((outer, [, ...ways]) => put(dice.pick(ways), outer), root);
  const route = dice
    .some(0, 2, () => dice.pick(isReal ? [...DETOURS, ...BLIND_DETOURS] : DETOURS))
    .reduce((inner, detour) => put(detour, inner), unwrapped);
  const actor = dice.pick(ACTORS);
  const isKept = actor.startsWith("kept");
  const action = (): Code => {
    const text = dice.chance(0.5) ? `log(${put(dice.pick(state.reads), "found")});` : `${put(dice.pick(state.writes), "found")};`;
    return dice.chance(0.25) ? statement`try { ${text} } catch { log("caught"); }` : statement`${text}`;
  };
  const mark = isReal ? `log("${HAZARD_MARK}", cycle());` : "";
  const visit = code`{\n${mark}\nconst found = ${isKept ? "kept.pop()" : route};\n${list(dice.some(1, 2, action))}}`;
  const when = dice.between(3, 6);
  const process = code`clocked(() => { if (cycle() === ${when}) ${visit} });`;
  const call = actor === "transplant" || actor === "kept" ? `if (cycle() === ${when}) this.visit();` : "";
  return code`// cycles: 10
    // visits: ${isReal ? "hardware" : "twin"}
    // part: tohw 0 [ top[.]dut ];
    ${list([statement`// interface: ${dice.pick(["bl-none", "nb-sc", "nb-mc", "nb-mc"])}`, ...(dice.chance(0.2) ? [statement`// part: attrib memory = "host" [ top[.]dut[.]state ];`] : [])].slice(0, state.make.includes("Array") ? 2 : 1))}import { Module, clocked, cycle, final, log, thread, transplant } from "graftsim";
    const { inspect } = process.getBuiltinModule("node:util");
    const { EventEmitter } = process.getBuiltinModule("node:events");
    const make = () => (${state.make});
    class Dut extends Module {
      constructor(state, keep, visit) {
        super();
        Object.assign(this, { state, keep: transplant(keep), visit: transplant(visit) });
        this.step = clocked(() => {
          ${isKept ? "if (cycle() === 1) this.keep();" : ""}
          ${call}
          log("ports", ${put(state.hardware, "this.state")});
        });
      }
    }
    class Top extends Module {
      constructor() {
        super();
        const [real, twin, kept] = [make(), make(), []];
        ${declaration}
        ${actor === "early" ? code`this.early = ${process}` : ""}
        this.dut = new Dut(real, () => { ${isKept ? `kept.push(${route});` : ""} }, () => ${call ? visit : "{}"});
        ${actor === "late" || actor === "keptForSoftware" ? code`this.late = ${process}` : ""}
        ${actor === "thread" ? code`this.main = thread(() => (function* () { yield ${when}; ${visit} }).call(this));` : ""}
        ${actor === "final" ? code`this.end = final(() => ${visit});` : ""}
        this.report = final(() => log(${put(dice.pick(state.reads), "real")}));
      }
    }
    export default () => new Top();`;
}
