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
