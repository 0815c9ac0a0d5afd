import { describe, expect, it, onTestFinished, vi } from "vitest";
import { evaluatePartLang } from "../../src/partitioner/partlang/evaluate.js";
import { LIMITS } from "../../src/partitioner/partlang/limits.js";
import { CONTEXT, evaluate, refusal, sent, writeFiles } from "./partlang-support.js";

const repeat = (count: number, make: (index: number) => string, separator = "") => Array.from({ length: count }, (_, index) => make(index)).join(separator);

/** Files 0 to `depth`, each of which runs `body` with the include of the next. */
function includeChain(depth: number, body: (include: string) => string, last: string) {
  const texts = Array.from({ length: depth }, (_, level) => body(`include "${level + 1}";`));
  const path = writeFiles(Object.fromEntries([...texts, last].entries()));
  return () => evaluatePartLang({ file: path("0") }, CONTEXT);
}

describe("limits", () => {
  it.each([
    ["parentheses", `num a = ${"(".repeat(1e5)}`, "limit of 64 levels"],
    ["unary operators", `num a = ${"!".repeat(1e5)}`, "limit of 64 levels"],
    ["conditionals", `num a = ${"1?1:".repeat(1e5)}`, "limit of 64 levels"],
    ["assignments", "a=".repeat(1e5), "limit of 64 levels"],
    ["blocks", "if(1){".repeat(1e5), "limit of 64 levels"],
    ["string growth", `string s = "ab"; ${"s += s;".repeat(60)}`, "limit of 10000 characters"],
    ["variables", repeat(LIMITS.variables + 1, (index) => `num v${index};`), "more variables than the limit"],
    ["text size", " ".repeat(LIMITS.fileBytes + 1), "the limit is 1048576"],
    ["pattern length", `tohw 0 [${"a".repeat(4001)}];`, "limit of 4000 characters"],
    ["pattern size", "tohw 0 [ (.*.?){1000} ];", "too large once its repetitions"],
    ["pattern expansion", `tohw 0 [ (${"a".repeat(3000)}){1000} ];`, "too large once its repetitions"],
  ])("bound %s", (_name, text, message) => {
    expect(refusal(() => evaluate(text)).message).toContain(message);
  });

  it("bound includes", () => {
    const large = " ".repeat(LIMITS.fileBytes);
    expect(refusal(includeChain(LIMITS.includeDepth + 1, (next) => next, "")).message).toContain("deeper than the limit of 32");
    expect(refusal(includeChain(30, (next) => next + next, "")).message).toContain("more includes than the limit");
    expect(refusal(includeChain(1, (next) => next.repeat(3), large)).message).toContain("longer than the limit of 2097152");
    expect(refusal(includeChain(1, (next) => next, `${large} `)).message).toContain("the limit is 1048576");
  });

  it("leave enough stack for the deepest program allowed", () => {
    const inBlocks = (text: string) => `${"if(1){".repeat(LIMITS.nesting)}${text}${"}".repeat(LIMITS.nesting)}`;
    const deepest = `tohw 0 ${"ALL|ALL&ALL-(".repeat(LIMITS.nesting)}ALL${")".repeat(LIMITS.nesting)};`;
    expect(includeChain(LIMITS.includeDepth, inBlocks, deepest)().devices.size).toBe(1);
  });

  it("do not count length as depth", () => {
    expect(sent(`${"if (0) {} else ".repeat(1e4)} { tohw 0 ${"ALL & ".repeat(1e4)} ${"[ top.core.ram ]".repeat(1e4)}; }`)).toEqual(["top.core.ram"]);
  });

  it("count the messages that they leave out", () => {
    const { messages } = evaluate('info "a";'.repeat(LIMITS.messages + 7));
    expect(messages).toHaveLength(LIMITS.messages + 1);
    expect(messages.at(-1)?.diagnostic.message).toContain("7 more messages");
  });

  it("bound processor time, but not time spent waiting", () => {
    onTestFinished(() => void vi.restoreAllMocks());
    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => (now += 10_000));
    expect(sent("tohw 0 [ .*ram ];")).toEqual(["top.core.ram"]);
    vi.spyOn(process, "cpuUsage").mockReturnValue({ user: 6e6, system: 0 });
    expect(refusal(() => evaluate("tohw 0 [ .*ram ];")).message).toContain("limit of 5 seconds");
  });
});

describe("within the time limit", () => {
  it("a pattern that would make a backtracking engine hang is matched", () => {
    const long = "a".repeat(200);
    expect(sent("tohw 0 [ (a+)+ ];", [`${long}!`, long])).toEqual([long]);
  });

  it("100,000 names go through thousands of filters", () => {
    const tiles = Array.from({ length: 10_000 }, (_, id) => `top.tiles.${id}`);
    const names = ["top", "top.tiles", ...tiles.flatMap((tile) => [tile, ...Array.from("abcdefghi", (field) => `${tile}.${field}`)])];
    const { deviceOf, attributes } = evaluate(`${repeat(5_000, (id) => `tohw 0 [ top.tiles.${id * 2} ];`)} attrib compose = 0 [ .*\\.[ab] ];`, names);
    expect([deviceOf.size, attributes.compose.size]).toEqual([50_000, 20_000]);
  });
});
