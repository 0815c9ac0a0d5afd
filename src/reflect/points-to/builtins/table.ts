// What the models of the built-in functions have in common.
import { types } from "node:util";
import { AbstractObject, isText } from "../objects.js";
import type { Builtin, Call } from "../objects.js";
import type { Operations } from "../operations.js";
import { ANY_STRING } from "../solver.js";
import type { Values } from "../solver.js";

export type Table<T = Builtin> = readonly (readonly [unknown, T])[];

export const TYPED_ARRAY = Object.getPrototypeOf(Uint8Array) as { prototype: object };

export const TYPED_MAKERS = Object.getOwnPropertyNames(globalThis)
  .filter((name) => /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(name))
  .map((name): unknown => Reflect.get(globalThis, name));

export const WASM = Reflect.get(globalThis, "WebAssembly") as { Memory: { prototype: object } } | undefined;

/** The functions of these holders, by names that spaces separate. Names that this release of Node lacks are passed over. */
export function named<T = Builtin>(
  holders: readonly (object | undefined)[],
  models: Readonly<Record<string, NoInfer<T>>>,
): Table<T> {
  return Object.entries(models).flatMap(([names, model]) =>
    names.split(" ").flatMap((name) =>
      holders.flatMap((holder): Table<T> => {
        const found = holder && Object.getOwnPropertyDescriptor(holder, name);
        return found ? [[found.get ?? found.value, model]] : [];
      }),
    ),
  );
}

/** All their functions and getters. */
export function every<T = Builtin>(holders: readonly (object | undefined)[], modelFor: (name: string) => NoInfer<T>): Table<T> {
  return holders.flatMap((holder) =>
    Reflect.ownKeys(holder ?? {}).flatMap((key): Table<T> => {
      const { value, get } = Object.getOwnPropertyDescriptor(holder, key)!;
      return key === "constructor" || typeof (get ?? value) !== "function" ? [] : [[get ?? value, modelFor(String(key))]];
    }),
  );
}

/** For a method that does nothing without an object to act on. A string serves as an array of its characters. */
export const onObject =
  (model: (ops: Operations, self: AbstractObject, call: Call) => Values | void): Builtin =>
  (ops, call) => {
    const self = call.self !== undefined && isText(call.self) ? ops.array(call.site, ANY_STRING, "characters") : call.self;
    return self instanceof AbstractObject ? model(ops, self, call) : undefined;
  };

export function allArguments({ solver }: Operations, { args, rest }: Call, from: number = 0): Values {
  return solver.union(...args.slice(from), rest);
}

/** Whether a function has code of the model's. */
export const isModels = ({ heap }: Operations, { closure, members: [live] }: AbstractObject): boolean =>
  closure !== undefined || (typeof live === "function" && heap.hasOwnCode(live as () => void));

export const inert: Builtin = () => undefined;

export const isPlain = (object: object): boolean =>
  types.isProxy(object) || [Object.prototype, null].includes(Object.getPrototypeOf(object) as null);

/** A module, as in `fs.readSync`, is no operand. */
export function isInstance({ heap }: Operations, self: AbstractObject, { key }: Call): boolean {
  const [live] = self.members;
  if (!live || key === undefined) return typeof live !== "function";
  return typeof live !== "function" && !(heap.alwaysHas(self, key) && (isPlain(live) || heap.isNamespace(live)));
}
