// Turns the loads and stores on an array that lives on the host into look-ups in a cache.
//
// Hardware only finds words and marks lines dirty. On a miss it pauses, and the host chooses a victim and moves the lines:
//
//     word = load array, address     becomes     hit = any way's tag is that of the address
//                                                filled = miss, line when !hit
//                                                word = load cache, place of the address in the way that hit or was filled
//
// An array that software uses too may change between any two accesses, so each of those goes to the host.
import type { HostSite } from "../../frontend/lowering.js";
import type { Graph } from "../../ir/graph.js";
import { BOOLEAN, interval } from "../../ir/interval.js";
import type { Interval } from "../../ir/interval.js";
import type { Access, Node, Site, Step, Memory, Register } from "../../ir/program.js";

export const LINE_WORDS = 64;
export const WAYS = 4;
const MOST_SETS = 64;

/** A frame, which holds a line, is `set * WAYS + way`. */
export interface Cache {
  readonly kind: "cache";
  readonly array: Memory;
  readonly sets: number;
  readonly data: Memory;
  /** One for each way: 0 for an empty frame, or else 1 more than `line / sets`. */
  readonly tags: readonly Memory[];
  readonly dirty: Memory;
  /** The host's answer to a miss: the way that it filled. */
  readonly way: Register;
}

export interface Uncached {
  readonly kind: "uncached";
  readonly array: Memory;
  /** The host's answer to a load. */
  readonly register: Register;
}

/** A miss, whose decoder gives [line]; or an access that has no cache, whose decoder gives [address, word?]. */
export interface MemorySite extends HostSite {
  readonly backing: Cache | Uncached;
  /** The front end's site for the access. */
  readonly origin: Site;
}

export function backingOnHost(array: Memory): Cache | Uncached {
  const answer = (part: string, limit: Interval): Register => ({
    name: `${array.name}.${part}`,
    limit,
    isHostWritable: true,
    initial: 0n,
  });
  if (array.sharedWith === "software") return { kind: "uncached", array, register: answer("host_word", array.limit) };
  const lines = Math.ceil(array.depth / LINE_WORDS);
  const sets = Math.min(MOST_SETS, 2 ** Math.max(1, Math.ceil(Math.log2(lines / WAYS))));
  const memory = (part: string, depth: number, limit: Interval, placement: Memory["placement"]): Memory => {
    return { name: `${array.name}.${part}`, depth, limit, placement, isHostWritable: true, initial: [] };
  };
  return {
    kind: "cache",
    array,
    sets,
    data: memory("cache", sets * WAYS * LINE_WORDS, array.limit, "block"),
    tags: Array.from({ length: WAYS }, (_, way) =>
      memory(`tags_${way}`, sets, interval(0n, BigInt(Math.ceil(lines / sets))), "distributed"),
    ),
    dirty: memory("dirty", sets * WAYS, BOOLEAN, "distributed"),
    way: answer("filled_way", interval(0n, BigInt(WAYS - 1))),
  };
}

/** Rewrites the accesses of one task, which must be given in order. */
export class HostAccesses {
  readonly sites: MemorySite[] = [];
  private latest: { cache: Cache; address: Node; when: Node; frame: Node } | undefined;

  constructor(private readonly graph: Graph) {}

  /** For whatever may evict a line: a transplant, or either end of a loop. */
  forgetLookUp(): void {
    this.latest = undefined;
  }

  rewrite(access: Access, backing: Cache | Uncached): Step[] {
    const { graph } = this;
    const [address, word] = access.operands as [Node, Node];
    graph.position = access.position;
    if (backing.kind === "uncached") {
      this.forgetLookUp();
      return [this.askHost(access, backing, graph.true, access.operands, access.results[0])];
    }
    const steps: Step[] = [];
    const frame = this.lookUp(access, backing, steps);
    const place = graph.or(graph.mul(frame, graph.constant(LINE_WORDS)), graph.and(address, graph.constant(LINE_WORDS - 1)));
    const inCache = { ...access, origin: undefined, memory: backing.data };
    if (access.kind === "load") return [...steps, { ...inCache, operands: [place] }];
    return [
      ...steps,
      { ...inCache, operands: [place, word] },
      { ...inCache, memory: backing.dirty, operands: [frame, graph.true] },
    ];
  }

  /** The frame that holds the address, once any miss has been served. */
  private lookUp(access: Access, cache: Cache, steps: Step[]): Node {
    const { graph, latest } = this;
    const { when, position } = access;
    const address = access.operands[0]!;
    // Writing part of a word loads it first.
    if (latest?.cache === cache && latest.address === address && latest.when === when) return latest.frame;
    const line = graph.shr(address, graph.constant(Math.log2(LINE_WORDS)));
    const set = graph.and(line, graph.constant(cache.sets - 1));
    const tag = graph.add(graph.shr(line, graph.constant(Math.log2(cache.sets))), graph.true);
    const hits = cache.tags.map((memory) => {
      const stored = graph.result(memory.limit, `${memory.name}_word`);
      steps.push({ kind: "load", memory, when, operands: [set], results: [stored], position });
      return graph.eq(stored, tag);
    });
    const miss = this.askHost(access, cache, graph.not(hits.reduce((any, hit) => graph.or(any, hit))), [line]);
    steps.push(miss);
    const way = hits.reduce((otherwise, hit, i) => graph.mux(hit, graph.constant(i), otherwise), miss.results[0]!);
    const frame = graph.or(graph.mul(set, graph.constant(WAYS)), way);
    this.latest = { cache, address, when, frame };
    return frame;
  }

  private askHost(access: Access, backing: Cache | Uncached, condition: Node, operands: readonly Node[], result?: Node): Step {
    const { graph } = this;
    const answer = backing.kind === "cache" ? backing.way : backing.register;
    const site: MemorySite = {
      ...(access.origin as HostSite),
      kind: backing.kind === "cache" ? "miss" : "transplant",
      decoder: { nodes: operands, build: (read) => operands.map(read) },
      backing,
      origin: access.origin!,
    };
    this.sites.push(site);
    const results = [result ?? graph.result(answer.limit, answer.name)];
    const when = graph.and(access.when, condition);
    return { kind: "transplant", site, when, operands, spilled: [], reloaded: [answer], results, position: access.position };
  }
}
