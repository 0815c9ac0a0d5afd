// Loads and stores on the model's typed arrays, and on plain arrays that have become memories.
import { constantOf } from "../../ir/program.js";
import type { Node } from "../../ir/program.js";
import { selectable } from "../../ir/transfer.js";
import type { ElementType } from "../facts/elements.js";
import { ArrayRegion } from "../facts/region.js";
import type { BufferRegion, Region } from "../facts/region.js";
import type { Lowering } from "../lowering.js";
import { nodeOf, selectPresent } from "../values/choose.js";
import { scalar } from "../values/values.js";
import { requireStartWithin } from "./bounds.js";

/** A constant table this short is logic rather than a ROM. */
const MOST_WORDS_IN_LOGIC = 16;
const MOST_WORDS_IN_REGISTERS = 16_384;
const MOST_MEMORY_WORDS = 2 ** 22;
/** What looking in a cache adds to the cost of unrolling a loop. */
const HOST_ACCESS_COST = 250;

export function useRegion<T extends Region>(l: Lowering, region: T): T {
  l.block.regions.add(l.block.use(region));
  if (!l.block.positions.has(region)) {
    l.block.positions.set(region, l.position);
    if (region instanceof ArrayRegion && region.stray !== undefined)
      requireStartWithin(l, `An element of ${region.name}`, region.stray, region.limit);
  }
  // Nothing about the contents of an array on the host is built in.
  if (region.onHost) region.makeHostWritable();
  return region;
}

/** PartLang can name only what is in a field of the model. */
function hostMemoryHint({ block }: Lowering, { name, views }: Region): string {
  if (![...views].some((view) => block.model.design.places.get(view)?.name === name) || !/^[\w.]+$/.test(name))
    return "Make it a field, and keep it on the host with the memory attribute.";
  return `Keep it on the host, with this as the last line of the PartLang file:\n    attrib memory = "host" [ ${name.replaceAll(".", "\\.")} ];`;
}

/** Settles what kind of memory the access needs. Gives the words that it can reach, if they are registers. */
function prepare(l: Lowering, region: Region, address: Node): number[] | undefined {
  if (region.onHost) return undefined;
  const fixed = constantOf(address);
  if (fixed === undefined && !region.indexedAtRunTime) {
    const wasInRegisters = region.inRegisters;
    region.indexedAtRunTime = true;
    if (region.mutable && region.inRegisters !== wasInRegisters) region.changed();
  }
  if (!region.mutable && l.block.isGeneralised && l.block.model.siblings.differIn(region)) return undefined;
  if (fixed !== undefined && (region.inRegisters || !region.mutable)) return [Number(fixed)];
  const inLogic = region.inRegisters || (!region.mutable && !region.requested && region.depth <= MOST_WORDS_IN_LOGIC);
  const most = inLogic ? MOST_WORDS_IN_REGISTERS : MOST_MEMORY_WORDS;
  if (region.depth > most)
    l.refuse(
      `${region.name} has ${region.depth} words, and ${inLogic ? "registers" : "a memory"} can hold ${most}`,
      hostMemoryHint(l, region),
    );
  return inLogic
    ? selectable(
        address.range,
        Array.from({ length: region.depth }, (_, i) => i),
      )
    : undefined;
}

function emitAccess(l: Lowering, kind: "load" | "store", region: Region, operands: Node[], results: Node[]): void {
  const origin = region.onHost ? l.site("miss", { nodes: [], build: () => undefined }) : undefined;
  if (origin) l.extraCost += HOST_ACCESS_COST;
  l.emit({ kind, memory: l.block.memoryOf(region), origin, when: l.graph.true, operands, results, position: l.position });
}

/** The address is in bounds wherever this runs. */
export function loadWord(l: Lowering, region: Region, address: Node): Node {
  const { graph, block } = l;
  const reachable = prepare(l, region, address);
  if (reachable) {
    const read = (index: number): Node =>
      region.mutable
        ? nodeOf(graph, l.slots.read(block.model.word(region, index)))
        : graph.constant(block.foldWord(region, index));
    if (reachable.length === 1) return read(reachable[0]!);
    return selectPresent(graph, address, [...new Array<undefined>(reachable[0]!), ...reachable.map(read)]);
  }
  const word = graph.result(region.limit, `${block.memoryOf(region).name}_word`);
  emitAccess(l, "load", region, [address], [word]);
  return word;
}

export function storeWord(l: Lowering, region: Region, address: Node, word: Node): void {
  const { graph, block } = l;
  block.requireClocked(l, region.name);
  region.makeMutable();
  region.writtenAt = l.position;
  const reachable = prepare(l, region, address);
  if (!reachable) return emitAccess(l, "store", region, [address, word], []);
  for (const index of reachable) {
    const slot = block.model.word(region, index);
    l.slots.write(slot, scalar(region.type, graph.mux(graph.is(address, index), word, nodeOf(graph, l.slots.read(slot)))));
  }
}

/** Which word holds an element, and how far up in it the element lies. */
function locate(
  l: Lowering,
  view: ArrayBufferView,
  element: ElementType,
  index: Node,
): { region: BufferRegion; address: Node; shift: Node | undefined } {
  const { graph } = l;
  const region = useRegion(l, l.block.model.bufferRegion(view));
  const position = graph.add(index, graph.constant((view.byteOffset - region.base) / element.bytes));
  const perWord = region.word.bytes / element.bytes;
  if (perWord === 1) return { region, address: position, shift: undefined };
  const lane = graph.and(position, graph.constant(perWord - 1));
  return {
    region,
    address: graph.shr(position, graph.constant(Math.log2(perWord))),
    shift: graph.mul(lane, graph.constant(8 * element.bytes)),
  };
}

export function loadElement(l: Lowering, view: ArrayBufferView, element: ElementType, index: Node): Node {
  const { region, address, shift } = locate(l, view, element, index);
  const word = loadWord(l, region, address);
  return l.graph.wrap(shift ? l.graph.shr(word, shift) : word, 8 * element.bytes, element.signed);
}

export function storeElement(l: Lowering, view: ArrayBufferView, element: ElementType, index: Node, value: Node): void {
  const { graph } = l;
  const { region, address, shift } = locate(l, view, element, index);
  let word = value;
  if (shift) {
    const place = (bits: Node): Node => graph.shl(graph.wrap(bits, 8 * element.bytes, false), shift);
    const ones = graph.constant(-1);
    word = graph.or(graph.and(loadWord(l, region, address), graph.xor(place(ones), ones)), place(value));
  }
  storeWord(l, region, address, graph.wrap(word, 8 * region.word.bytes, region.word.signed));
}
