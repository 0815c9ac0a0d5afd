// Runs threads in software in a form whose place and locals can be read and set.
import { types } from "node:util";
import { compileFunction } from "node:vm";
import { yieldLayout } from "../../frontend/threads/yield-layout.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { AnyFunction } from "../../reflect/inspector.js";
import { isObject } from "../../reflect/lookup.js";
import { mentionsOf } from "../../reflect/mentions.js";
import { Reflector } from "../../reflect/reflector.js";
import { parseDefinition, walk } from "../../reflect/syntax.js";
import type { FunctionNode } from "../../reflect/syntax.js";
import type { ProcessPart } from "../../sim/processes.js";
import type { FrameState } from "../../sim/resumption.js";
import { cannotHold } from "./inventory.js";
import type { Inventory } from "./inventory.js";
import { ThreadSource } from "./thread-source.js";

const HINT = "Write it as generator methods that call each other with yield*, and loop over arrays or indices.";

class Refusal extends GraftError {}

export interface Routine {
  readonly callees: ReadonlySet<string>;
  /** For each yield of a generator function. */
  readonly points: readonly { readonly keys: readonly string[]; readonly delegates: boolean }[] | undefined;
  call(self: unknown, frame: Frame, args: readonly unknown[]): Generator;
}

/** The resumable forms of the model's functions. */
export class Routines {
  readonly made = new Map<AnyFunction, Routine>();
  /** A rewritten function has copies of the variables that the original captured. */
  private readonly copies: { fn: AnyFunction; process: ProcessPart; captured: ReadonlyMap<string, unknown> }[] = [];
  private readonly parsed = new Map<string, ReturnType<typeof parseDefinition>>();

  constructor(
    private readonly inventory: Inventory,
    readonly willSave: boolean,
  ) {}

  /** Rewrites what the thread's text shows that it may run, so that refusals come before the first cycle. */
  prepare(process: ProcessPart, reflector: Reflector): void {
    const wanted = new Set<AnyFunction>([process.body]);
    for (const fn of wanted) {
      for (const name of this.of(fn, process, reflector).callees)
        for (const callee of this.inventory.generators.get(name) ?? []) wanted.add(callee);
    }
  }

  of(fn: AnyFunction, process: ProcessPart, reflector?: Reflector): Routine {
    if (!this.made.has(fn))
      this.made.set(
        fn,
        reflector ? this.rewrite(fn, process, reflector) : Reflector.use((opened) => this.rewrite(fn, process, opened)),
      );
    return this.made.get(fn)!;
  }

  /** Throws if a thread may have used a stale copy of a variable. */
  requireCopiesCurrent(): void {
    if (this.copies.length === 0) return;
    Reflector.use((reflector) => {
      for (const { fn, process, captured } of this.copies) {
        const [stale] =
          [...captured].find(([name, value]) => !Object.is((reflector.captured(fn, name) ?? { value }).value, value)) ?? [];
        if (stale === undefined) continue;
        const { message, hint } = cannotHold(`the variable ${stale}`, `it has changed, and the thread ${process.name} reads it`);
        throw new GraftError({ message, hint, position: reflector.codeOf(fn)!.start });
      }
    });
  }

  private rewrite(fn: AnyFunction, process: ProcessPart, reflector: Reflector): Routine {
    const bound = reflector.boundCall(fn);
    if (bound)
      return {
        callees: new Set([bound.target.name]),
        points: undefined,
        call: (_, frame, args) => frame.enter(bound.self, bound.target, [...bound.args, ...args]),
      };
    const code = reflector.codeOf(fn);
    if (!code) throw refusal(process, `it gets a generator from ${fn.name}(), which is part of Node`);
    if (!this.inventory.names.has(fn)) throw refusal(process, "it runs a function that a process made", code.start);
    const { text } = code;
    if (!this.parsed.has(text)) this.parsed.set(text, parseDefinition(text));
    const { node: definition, shift } = this.parsed.get(text)!;
    const node = definition as FunctionNode;
    const source = new ThreadSource(
      node,
      (from, to) => text.slice(from - shift, to - shift),
      (at, why) => {
        throw refusal(process, why, code.positionOf(at));
      },
    );
    const { variables, usesThis } = mentionsOf(node);
    const home = this.inventory.homes.get(fn);
    if (!home) walk(node, ({ type }) => assertNoSuper(type, process));
    const captured = new Map(
      [...variables.keys()].flatMap((name) => {
        const found = reflector.captured(fn, name) ?? (node.id?.name === name ? { value: fn } : undefined);
        return found ? [[name, found.value] as const] : [];
      }),
    );
    if (captured.size > 0) this.copies.push({ fn, process, captured });
    const body = `"use strict"; return { __proto__: $$parent, ${source.method()} }.run;`;
    const make = compileFunction(body, ["$$parent", ...captured.keys()], { filename: "node:resumable-thread" }) as (
      ...values: unknown[]
    ) => AnyFunction;
    const run = make(home ? Object.getPrototypeOf(home) : null, ...captured.values());
    const fixed = node.type === "ArrowFunctionExpression" && usesThis ? { self: reflector.capturedThis(fn) } : undefined;
    const layout = node.generator ? yieldLayout(node) : undefined;
    return {
      callees: source.callees,
      points: layout?.yields.map((point) => ({ keys: layout.keysAt(point), delegates: point.delegate })),
      call: (self, frame, args) => Reflect.apply(run, fixed ? fixed.self : self, [frame, args]) as Generator,
    };
  }
}

/** A subclass, or the array itself, may have an iterator of its own. */
function iteratesByIndex(source: unknown, method: string | symbol): boolean {
  const standard: object | undefined = Array.isArray(source) ? [] : types.isTypedArray(source) ? new Uint8Array() : undefined;
  return standard !== undefined && Reflect.get(source as object, method) === Reflect.get(standard, method);
}

function assertNoSuper(type: string, process: ProcessPart): void {
  if (type === "Super") throw refusal(process, "it uses super outside a method");
}

export function refusal(
  process: ProcessPart,
  why: string,
  position: ProcessPart["site"]["position"] = process.site.position,
): GraftError {
  return new Refusal({ message: `A checkpoint cannot hold the thread ${process.name}: ${why}`, position, hint: HINT });
}

/** One running generator. The rewritten code calls these methods. */
export class Frame {
  inner: Frame | undefined;
  at = -1;
  look: () => unknown[] = () => [];
  readonly sought: number;

  /** `resumed` is this frame's saved state, and then those of the frames inside it. */
  constructor(
    private readonly thread: ResumableThread,
    readonly fn: AnyFunction,
    private readonly resumed: readonly FrameState[] = [],
  ) {
    this.sought = resumed[0]?.at ?? -1;
  }

  saved(key: string): unknown {
    return this.resumed[0]!.locals.get(key);
  }

  pause<T>(value: T, at: number, look: () => unknown[]): T {
    this.at = at;
    this.look = look;
    return value;
  }

  enter(self: unknown, fn: AnyFunction, args: readonly unknown[]): Generator {
    const { routines, process } = this.thread;
    if (!routines.willSave || typeof fn !== "function") return Reflect.apply(fn, self, args) as Generator;
    const routine = routines.of(fn, process);
    return routine.call(self, routine.points ? (this.inner = new Frame(this.thread, fn)) : this, args);
  }

  resumeInner(frames: readonly FrameState[] = this.resumed.slice(1)): Generator {
    const { fn, locals } = frames[0]!;
    return this.thread.routines
      .of(fn, this.thread.process)
      .call(locals.get("this"), (this.inner = new Frame(this.thread, fn, frames)), []);
  }

  /** What a loop runs over, and which of an array's iterators it uses. */
  items(source: Record<string, () => unknown>, method?: string): [unknown, string | undefined] {
    if (typeof source === "string") return [Array.from(source), undefined];
    if (iteratesByIndex(source, method ?? Symbol.iterator)) return [source, method];
    if (method) return this.items(source[method]!() as typeof source);
    throw refusal(this.thread.process, "it yields inside a loop over something other than an array");
  }

  /** The keys that a `for…in` starts with, and the object that it must find each of them in when its turn comes. */
  keys(source: unknown): [string[], object | undefined] {
    const keys: string[] = [];
    for (const key in source as object) keys.push(key);
    return [keys, isObject(source) ? source : undefined];
  }

  isDeleted(key: string, source: object | undefined): boolean {
    return source !== undefined && !(key in source);
  }

  element(items: ArrayLike<unknown>, index: number, method: string | undefined): unknown {
    return method === "keys" ? index : method === "entries" ? [index, items[index]] : items[index];
  }

  /** The model's own `catch` must not hide one. */
  rethrowRefusal(thrown: unknown): void {
    if (thrown instanceof Refusal) throw thrown;
  }
}

export class ResumableThread implements Iterator<unknown> {
  private readonly root: Frame;
  private generator: Generator | undefined;

  constructor(
    readonly routines: Routines,
    readonly process: ProcessPart,
    private readonly restored: readonly FrameState[] | undefined,
  ) {
    this.root = new Frame(this, process.body);
  }

  next(): IteratorResult<unknown> {
    this.generator ??= this.restored ? this.root.resumeInner(this.restored) : this.root.enter(undefined, this.process.body, []);
    return this.generator.next();
  }

  /** Where it waits. Undefined if it has not started. It must not have returned. */
  frames(): readonly FrameState[] | undefined {
    if (!this.generator) return this.restored;
    const frames: FrameState[] = [];
    for (let frame = this.root.inner; frame;) {
      const { fn, at, inner } = frame;
      const { keys, delegates } = this.routines.made.get(fn)!.points![at]!;
      frames.push({ fn, at, locals: new Map(frame.look().map((value, i) => [keys[i]!, value])) });
      frame = delegates ? inner : undefined;
    }
    return frames;
  }
}
