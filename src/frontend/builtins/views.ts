import type { Lowering } from "../lowering.js";
import { standIn } from "../values/identity.js";
import { fold } from "../values/operators.js";
import type { Known, Value } from "../values/values.js";

const made = new WeakMap<ArrayBufferLike, Map<object, Map<string, Known>>>();

/** A view of one of the model's buffers. It is the same object each time, or every lowering would meet a new one. */
export function liveView(
  l: Lowering,
  maker: { readonly name: string; readonly prototype: object },
  buffer: ArrayBufferLike,
  bounds: readonly unknown[],
  name: string,
  prototype: object = maker.prototype,
): Value {
  if (!made.has(buffer)) made.set(buffer, new Map());
  const classes = made.get(buffer)!;
  if (!classes.has(prototype)) classes.set(prototype, new Map());
  const views = classes.get(prototype)!;
  const key = bounds.map(String).join();
  if (!views.has(key))
    views.set(
      key,
      fold(l, [], () => Object.setPrototypeOf(Reflect.construct(maker as ArrayConstructor, [buffer, ...bounds]), prototype)),
    );
  const view = views.get(key)!.value as object;
  l.block.model.nickname(view, name);
  return standIn(l, view);
}
