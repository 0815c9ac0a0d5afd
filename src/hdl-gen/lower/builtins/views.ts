import { fold } from "../operators.js";
import type { Lowering } from "../lowering.js";
import type { Value } from "../values.js";

const made = new WeakMap<ArrayBufferLike, Map<string, Value>>();

/** A view of one of the model's buffers. It is the same object each time, or every lowering would meet a new one. */
export function liveView(
  l: Lowering,
  maker: { readonly name: string },
  buffer: ArrayBufferLike,
  bounds: readonly unknown[],
  name: string,
): Value {
  if (!made.has(buffer)) made.set(buffer, new Map());
  const views = made.get(buffer)!;
  const key = `${maker.name} ${bounds.join()}`;
  if (!views.has(key))
    views.set(
      key,
      fold(l, [], () => Reflect.construct(maker as ArrayConstructor, [buffer, ...bounds])),
    );
  const view = views.get(key)!;
  if (view.kind === "known") l.block.model.nickname(view.value, name);
  return view;
}
