export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** Keeps the order in which keys first appear. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T, position: number) => unknown): T[][] {
  const groups = new Map<string, T[]>();
  items.forEach((item, position) => addTo(groups, JSON.stringify(keyOf(item, position)), item));
  return [...groups.values()];
}

/** A map whose keys are lists of one length, compared item by item. */
export class Memo<T> {
  private readonly root = new Map<unknown, unknown>();

  get(keys: readonly unknown[], make: () => T): T {
    let level = this.root;
    for (const key of keys.slice(0, -1)) {
      if (!level.has(key)) level.set(key, new Map());
      level = level.get(key) as Map<unknown, unknown>;
    }
    if (!level.has(keys.at(-1))) level.set(keys.at(-1), make());
    return level.get(keys.at(-1)) as T;
  }
}

/**
 * Everything reachable, each item after its successors, without recursion. `successorsOf` is called once
 * for each item, and may append to `roots`.
 */
export function postOrder<T>(roots: readonly T[], successorsOf: (item: T) => readonly T[], onCycle: (item: T) => never): T[] {
  const order: T[] = [];
  const finished = new Map<T, boolean>();
  const stack: { item: T; successors: readonly T[]; next: number }[] = [];
  const enter = (item: T): void => {
    const state = finished.get(item);
    if (state === false) onCycle(item);
    if (state) return;
    finished.set(item, false);
    stack.push({ item, successors: successorsOf(item), next: 0 });
  };
  for (const root of roots) {
    enter(root);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      if (frame.next < frame.successors.length) {
        enter(frame.successors[frame.next++]!);
      } else {
        finished.set(frame.item, true);
        order.push(frame.item);
        stack.pop();
      }
    }
  }
  return order;
}

/** Combines neighbours, so that depth grows with the logarithm of the count. */
export function reduceTree<T>(items: readonly T[], combine: (a: T, b: T) => T): T | undefined {
  let level = items;
  while (level.length > 1) {
    const pairs = level;
    level = Array.from({ length: Math.ceil(pairs.length / 2) }, (_, i) =>
      2 * i + 1 < pairs.length ? combine(pairs[2 * i]!, pairs[2 * i + 1]!) : pairs[2 * i]!,
    );
  }
  return level[0];
}
