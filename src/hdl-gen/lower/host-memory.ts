// Loads and stores on an array that lives on the host.
import type { Node, Step, Table, Word } from "../ir/program.js";
import { LINE_WORDS, WAYS } from "../state/cache.js";
import type { Cache } from "../state/cache.js";
import type { Region } from "../state/region.js";
import type { HostSite, Lowering } from "./lowering.js";

/** A cache miss, whose recipe gives [line]; or an access that bypasses the cache, whose recipe gives [address, word?]. */
export interface MemorySite extends HostSite {
  readonly cache: Cache;
}

interface Lookup {
  readonly cache: Cache;
  readonly address: Node;
  readonly when: Node;
  readonly frame: Node;
}

const lookups = new WeakMap<Step, Lookup>();

function askHost(l: Lowering, kind: MemorySite["kind"], cache: Cache, condition: Node, operands: Node[], answer: Word): Node {
  const result = l.graph.result(answer.limit, answer.name);
  const site: MemorySite = { ...l.site(kind, { nodes: operands, build: (read) => operands.map(read) }), cache };
  l.emit({
    kind: "transplant",
    site,
    when: l.graph.and(l.when, condition),
    operands,
    spilled: [],
    reloaded: [answer],
    results: [result],
    position: l.position,
  });
  return result;
}

function load(l: Lowering, table: Table, address: Node): Node {
  const word = l.graph.result(table.limit, `${table.name}_word`);
  l.emit({ kind: "load", table, when: l.when, operands: [address], results: [word], position: l.position });
  return word;
}

/** The frame that holds the address, once any miss has been served. */
function lookUp(l: Lowering, cache: Cache, address: Node): Node {
  const { graph, when } = l;
  // Writing part of a word loads it first, and nothing can evict the line in between.
  const barrier = l.steps.findLast(({ kind }) => kind === "transplant" || kind === "loop");
  const earlier = barrier && lookups.get(barrier);
  if (earlier?.cache === cache && earlier.address === address && earlier.when === when) return earlier.frame;

  const line = graph.shr(address, graph.constant(Math.log2(LINE_WORDS)));
  const set = graph.and(line, graph.constant(cache.sets - 1));
  const tag = graph.add(graph.shr(line, graph.constant(Math.log2(cache.sets))), graph.true);
  const hits = cache.tags.map((tags) => graph.eq(load(l, tags, set), tag));
  const filled = askHost(l, "miss", cache, graph.not(hits.reduce((any, hit) => graph.or(any, hit))), [line], cache.way);
  const way = hits.reduce((otherwise, hit, i) => graph.mux(hit, graph.constant(i), otherwise), filled);
  const frame = graph.or(graph.mul(set, graph.constant(WAYS)), way);
  lookups.set(l.steps.at(-1)!, { cache, address, when, frame });
  return frame;
}

const placeIn = ({ graph }: Lowering, frame: Node, address: Node): Node =>
  graph.or(graph.mul(frame, graph.constant(LINE_WORDS)), graph.and(address, graph.constant(LINE_WORDS - 1)));

export function loadFromHost(l: Lowering, region: Region, address: Node): Node {
  const cache = l.block.cacheOf(region);
  if (!region.sharedWithSoftware) return load(l, cache.data, placeIn(l, lookUp(l, cache, address), address));
  if (l.process.kind === "comb")
    l.refuse(`A comb in hardware cannot read ${region.name}, which software uses too`, "Read it in a clocked process.");
  return askHost(l, "transplant", cache, l.graph.true, [address], cache.word);
}

export function storeToHost(l: Lowering, region: Region, address: Node, word: Node): void {
  const cache = l.block.cacheOf(region);
  // Software may touch it between any two accesses, so each goes to the host in its turn, as a transplant does.
  if (region.sharedWithSoftware) return void askHost(l, "transplant", cache, l.graph.true, [address, word], cache.word);
  const frame = lookUp(l, cache, address);
  l.emit({
    kind: "store",
    table: cache.data,
    when: l.when,
    operands: [placeIn(l, frame, address), word],
    results: [],
    position: l.position,
  });
  return l.emit({
    kind: "store",
    table: cache.dirty,
    when: l.when,
    operands: [frame, l.graph.true],
    results: [],
    position: l.position,
  });
}
