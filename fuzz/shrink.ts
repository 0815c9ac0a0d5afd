import { GENERATED_NAME, render } from "./code.js";
import type { Code, Part } from "./code.js";

const CONSTANTS = { number: ["0", "1"], bigint: ["0n", "1n"], boolean: ["false", "true"] };
const MOST_HOISTED = 4;

/** Simplifies a case until no single step keeps it failing, or `mostTrials` have been made. */
export async function shrink(
  original: Code,
  stillFails: (source: string) => Promise<boolean>,
  mostTrials: number = 1500,
): Promise<Code> {
  const tried = new Set<string>();
  let best = original;
  const improve = async (position: number): Promise<boolean> => {
    const node = nodesOf(best)[position]!;
    const { length } = render(best);
    for (const replacement of replacementsOf(node, best)) {
      const candidate = withoutDanglingNames(replace(best, node, replacement));
      const source = candidate && render(candidate);
      if (!source || source.length >= length || tried.has(source) || tried.size >= mostTrials) continue;
      tried.add(source);
      if (!(await stillFails(source))) continue;
      best = candidate;
      return true;
    }
    return false;
  };
  for (let before: Code | undefined; before !== best;) {
    before = best;
    for (let position = 1; position < nodesOf(best).length && tried.size < mostTrials;)
      if (!(await improve(position))) position++;
  }
  return best;
}

const childrenOf = (node: Code): Code[] => node.parts.filter((part) => typeof part !== "string");

/** Breadth first, so that the largest steps are tried first. */
function nodesOf(root: Code): Code[] {
  const nodes = new Set([root]);
  for (const node of nodes) for (const child of childrenOf(node)) nodes.add(child);
  return [...nodes];
}

function constantsFor({ kind }: Code): Code[] {
  return kind && kind !== "list" && kind !== "statement" ? CONSTANTS[kind].map((text) => ({ parts: [text], kind, bits: 0 })) : [];
}

/** `undefined` stands for removal. */
function replacementsOf(node: Code, root: Code): (Code | undefined)[] {
  const isItem = nodesOf(root).some(({ kind, parts }) => kind === "list" && parts.includes(node));
  const canStandIn = (inner: Code): boolean =>
    node.kind === "statement"
      ? inner.kind === "list"
      : node.kind !== "list" && !!node.kind && inner.kind === node.kind && inner.bits! <= node.bits!;
  return [
    ...(isItem ? [undefined] : []),
    ...constantsFor(node),
    ...nodesOf(node).slice(1).filter(canStandIn).slice(0, MOST_HOISTED),
  ];
}

function replace(root: Code, old: Code, replacement: Code | undefined): Code {
  const replaced = (part: Part): Part | Part[] =>
    part === old ? (replacement ?? []) : typeof part === "string" ? part : replace(part, old, replacement);
  const parts = root.parts.flatMap(replaced);
  return parts.length === root.parts.length && parts.every((part, i) => part === root.parts[i]) ? root : { ...root, parts };
}

/** Drops whatever uses a name that has lost its declaration. */
function withoutDanglingNames(root: Code): Code | undefined {
  const declarationsIn = (tree: Code): Set<string> => new Set(nodesOf(tree).flatMap(({ declares }) => declares ?? []));
  const declared = declarationsIn(root);
  const mend = (part: Part): Part | undefined => {
    if (typeof part === "string")
      return (part.match(GENERATED_NAME) ?? []).every((name) => declared.has(name)) ? part : undefined;
    const parts = part.parts.map(mend);
    if (parts.every((mended, i) => mended === part.parts[i])) return part;
    return part.kind === "list" || !parts.includes(undefined)
      ? { ...part, parts: parts.filter((kept) => kept !== undefined) }
      : constantsFor(part)[0];
  };
  const mended = mend(root) as Code | undefined;
  return mended && declarationsIn(mended).size < declared.size ? withoutDanglingNames(mended) : mended;
}
