// Memory mapping: decides what each of the IR's memories is on an FPGA, and rewrites the accesses that this changes.
//
// A memory becomes LUT RAM or block RAM by its size, unless it says where it has to be. One on the host gets a cache
// (host-cache.ts). A large one that transplants use gets a flag for each page, so that the host reads only what has changed:
//
//     store memory, address, word     becomes     store memory, address, word
//                                                store dirty, address / words in a page, 1
import type { Graph } from "../../ir/graph.js";
import { BOOLEAN, bitLength, widthOf } from "../../ir/interval.js";
import { flattenSteps } from "../../ir/program.js";
import type { Access, Step, Memory, Task, Register } from "../../ir/program.js";
import { HostAccesses, backingOnHost } from "./host-cache.js";
import type { Cache, MemorySite, Uncached } from "./host-cache.js";

/** Above either of these a memory goes to block RAM. */
const MOST_DISTRIBUTED_WORDS = 256;
const MOST_DISTRIBUTED_BITS = 8192;
/** Block RAM costs every multiplexed instance a further FPGA cycle, so it must save more. */
const MOST_SHARED_DISTRIBUTED_BITS = 32_768;
/** The host reads a memory of up to this many words whole. */
const MOST_UNPAGED_WORDS = 4096;
const PAGE_NUMBER_BITS = 6;

export interface Paged {
  readonly kind: "paged";
  readonly array: Memory;
  readonly pageBits: number;
  /** Set by each store, and cleared by the host. */
  readonly dirty: Memory;
}

/** What keeps a memory in step with the host. */
export type Backing = Cache | Uncached | Paged;

export interface Mapped {
  readonly tasks: readonly Task[];
  /** All that hardware holds. */
  readonly memories: readonly Memory[];
  readonly blockRams: ReadonlySet<Memory>;
  readonly backings: ReadonlyMap<Memory, Backing>;
  readonly sites: readonly MemorySite[];
}

export function backingsOf(memories: readonly Memory[]): Map<Memory, Backing> {
  const backings = new Map<Memory, Backing>();
  for (const array of memories) {
    if (array.placement === "host") backings.set(array, backingOnHost(array));
    else if (array.sharedWith && array.depth > MOST_UNPAGED_WORDS) backings.set(array, paged(array));
  }
  return backings;
}

function paged(array: Memory): Paged {
  const pageBits = bitLength(BigInt(array.depth - 1)) - PAGE_NUMBER_BITS;
  const depth = Math.ceil(array.depth / 2 ** pageBits);
  const dirty: Memory = {
    name: `${array.name}.dirty`,
    depth,
    limit: BOOLEAN,
    placement: "distributed",
    isHostWritable: true,
    initial: [],
  };
  return { kind: "paged", array, pageBits, dirty };
}

/** What a backing adds to the hardware. */
export function storageOf(backing: Backing): (Memory | Register)[] {
  if (backing.kind === "cache") return [backing.data, ...backing.tags, backing.dirty, backing.way];
  return [backing.kind === "paged" ? backing.dirty : backing.register];
}

/** `sharers` is how many multiplexed instances keep their words in one memory. */
export function mapMemories(given: readonly Task[], arrays: readonly Memory[], sharers: number = 1): Mapped {
  const backings = backingsOf(arrays);
  const sites: MemorySite[] = [];
  const tasks = given.map((task) => {
    if (backings.size === 0) return task;
    const onHost = new HostAccesses(task.graph);
    const steps = rewrite(task.steps, task.graph, backings, onHost);
    for (const site of onHost.sites) sites.push(site);
    return { ...task, steps };
  });
  const added = [...backings.values()].flatMap(storageOf).filter((storage) => "depth" in storage);
  const memories = [...arrays.filter(({ placement }) => placement !== "host"), ...added];
  const accesses = tasks.flatMap(({ steps }) => flattenSteps(steps)).filter((step) => "memory" in step);
  const stored = new Set(accesses.filter(({ kind }) => kind === "store").map(({ memory }) => memory));
  const all = new Set([...memories, ...accesses.map(({ memory }) => memory)]);
  const blockRams = new Set(
    [...all].filter((memory) => needsBlockRam(memory, memory.isHostWritable || stored.has(memory) ? sharers : 1)),
  );
  return { tasks, memories, blockRams, backings, sites };
}

function needsBlockRam({ placement, depth, limit }: Memory, copies: number): boolean {
  if (placement) return placement === "block";
  // A plain array may hold any safe integer, and seldom does.
  const bits = depth * Math.min(32, widthOf(limit));
  return depth > MOST_DISTRIBUTED_WORDS || bits > MOST_DISTRIBUTED_BITS || copies * bits > MOST_SHARED_DISTRIBUTED_BITS;
}

function rewrite(steps: readonly Step[], graph: Graph, backings: ReadonlyMap<Memory, Backing>, onHost: HostAccesses): Step[] {
  return steps.flatMap((step): Step | Step[] => {
    if (step.kind === "transplant" || step.kind === "loop") onHost.forgetLookUp();
    if (step.kind === "loop") {
      const body = rewrite(step.body, graph, backings, onHost);
      onHost.forgetLookUp();
      return { ...step, body };
    }
    const backing = "memory" in step && backings.get(step.memory);
    if (!backing) return step;
    if (backing.kind !== "paged") return onHost.rewrite(step, backing);
    return step.kind === "store" ? [step, markPage(graph, step, backing)] : step;
  });
}

function markPage(graph: Graph, store: Access, { dirty, pageBits }: Paged): Access {
  graph.position = store.position;
  return { ...store, memory: dirty, operands: [graph.shr(store.operands[0]!, graph.constant(pageBits)), graph.true] };
}
