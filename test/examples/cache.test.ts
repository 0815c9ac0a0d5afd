import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { check, rtl, run } from "graftsim";
import model from "../../examples/cache/model.js";
import { Records } from "../../examples/cache/trace/records.js";
import { scratchFolder } from "../support/hybrid.js";

const folder = scratchFolder();
const part = "examples/cache/cache.part";
const shipped = readFileSync("examples/cache/traces/sieve.lackey.gz");
let files = 0;

function saved(contents) {
  const path = join(folder, `trace${files++}`);
  writeFileSync(path, contents);
  return path;
}

function parse(contents, format?) {
  const records = new Records(saved(contents), format);
  const seen = [];
  while (records.next()) seen.push(`${records.kind} ${records.address.toString(16)} ${records.bytes}`);
  return seen;
}

async function study(params, options = {}, how = run) {
  let [top, text] = [undefined, ""];
  const result = await how((given) => (top = model(given)), { params, output: (more) => (text += more), ...options });
  const counts = (cache) => cache && [cache.hits.value, cache.misses.value, cache.writeBacks.value];
  return { result, text, l1i: counts(top.caches.l1i), l1: counts(top.caches.l1), l2: counts(top.caches.l2) };
}

function lruMisses(text, kinds, { size, ways, line }) {
  const sets = Array.from({ length: size / ways / line }, () => []);
  let misses = 0;
  for (const [, kind, hex, bytes] of text.matchAll(new RegExp(`^ ?([${kinds}]) +([0-9a-f]+),(\\d+)$`, "gm")))
    for (let pass = kind === "M" ? 2 : 1; pass > 0; pass--)
      for (let block = Math.floor(parseInt(hex, 16) / line); block * line < parseInt(hex, 16) + Number(bytes); block++) {
        const index = block % sets.length;
        if (!sets[index].includes(block)) misses++;
        sets[index] = [block, ...sets[index].filter((other) => other !== block)].slice(0, ways);
      }
  return misses;
}

describe("the study", () => {
  test("misses on a real lackey trace as a plain LRU model does", async () => {
    const text = gunzipSync(shipped).toString();
    const split = { size: 8192, ways: 2, line: 64 };
    const { l1i, l1 } = await study({});
    expect([l1i[1], l1[1]]).toEqual([lruMisses(text, "I", split), lruMisses(text, "LSM", split)]);
    const unified = { size: 1536, ways: 12, line: 8 };
    expect((await study({ ...unified, split: false })).l1[1]).toBe(lruMisses(text, "ILSM", unified));
  });

  test.each([
    [{}, [1, 3, 2], [2, 3, 2]],
    [{ write: "through" }, [1, 3, 0], [2, 3, 2]],
    [{ allocateOnWrite: false }, [1, 3, 1], [1, 3, 2]],
  ])("passes fills, writes and a flush to the second level under %j", async (params, l1, l2) => {
    const trace = saved("1 0\n0 40\n1 40\n4\n0 40\n");
    expect(await study({ trace, size: 64, ways: 1, l2Size: "1K", ...params })).toMatchObject({ l1, l2 });
  });

  // Each trace dirties lines 0 and 40 and fetches 80, does the maintenance, and then uses all three again.
  test.each([
    ["4 0", [1, 1, 0], [2, 2, 1], [1, 3, 1]],
    ["4 0\n4 0", [1, 1, 0], [2, 2, 1], [1, 3, 1]],
    ["4 c0", [1, 1, 0], [2, 2, 0], [0, 3, 0]],
    ["5 0", [1, 1, 0], [1, 3, 0], [0, 4, 0]],
    ["5 80", [0, 2, 0], [2, 2, 0], [0, 4, 0]],
    ["c 0 100", [1, 1, 0], [2, 2, 1], [1, 3, 1]],
    ["c 0 0", [1, 1, 0], [2, 2, 2], [2, 3, 2]],
    ["v 40 4", [1, 1, 0], [1, 3, 0], [0, 4, 0]],
    ["v 0 0", [0, 2, 0], [0, 4, 0], [0, 6, 0]],
  ])("does for %j what Dinero IV does", async (records, l1i, l1, l2) => {
    const [before, after] = /^\d/.test(records) ? ["1 0\n1 40\n2 80", "0 0\n0 40\n2 80"] : ["w 0 4\nw 40 4\ni 80 4", "r 0 4\nr 40 4\ni 80 4"];
    expect(await study({ trace: saved([before, records, after].join("\n")), size: 256, l2Size: "1K" })).toMatchObject({ l1i, l1, l2 });
  });

  test("gives the same table with the caches in hardware, and runs ahead", async () => {
    const hybrid = await study({}, { part, platform: "wasm" });
    expect(hybrid.text).toBe((await study({})).text);
    expect(hybrid.result.link.roundTrips).toBeLessThan(hybrid.result.cycles / 1000);
  });

  test("passes a check with copy-backs, invalidations, kernel addresses and stalls", async () => {
    const lines = Array.from({ length: 300 }, (_, i) => `${"rwimwcv"[i % 7]} ${i % 3 ? "" : "ffffffff81"}${(4096 + ((i * i * 24) % 2048)).toString(16)}00 ${i % 25 === 24 ? 0 : 4}`);
    const params = { trace: saved(lines.join("\n")), size: 256, l2Size: 1024, l2Ways: 2 };
    expect((await study(params, { part, platform: "wasm", stalls: 1 }, check)).result.cycles).toBe(301);
  });

  test("needs no new hardware for another geometry when it is resizable", async () => {
    const hash = async (params) => (await rtl(model, { part, params: { resizable: true, split: false, ...params } })).hash;
    expect(await hash({ size: "64K", ways: 1, line: 16 })).toBe(await hash({ size: "4K", ways: 8, line: 128 }));
  });

  test("reads a trace ten times as long in no more memory", () => {
    // Long lines make the text large and the run short. The peak is of live memory, so it does not depend on when garbage goes.
    const script = `
      import { Records } from "./examples/cache/trace/records.ts";
      for (const path of process.argv.slice(1)) {
        const records = new Records(path);
        let peak = 0;
        while (records.next()) {
          if (records.count % 20000 !== 0) continue;
          gc();
          peak = Math.max(peak, process.memoryUsage().heapUsed + process.memoryUsage().external);
        }
        console.log(JSON.stringify({ count: records.count, peak, resident: process.resourceUsage().maxRSS * 1024 }));
      }`;
    const member = gzipSync(`0 7ffc1000 ${"comment ".repeat(125)}\n`.repeat(1000));
    const paths = [20, 200].map((copies) => saved(Buffer.concat(new Array(copies).fill(member))));
    const flags = ["--expose-gc", "--max-old-space-size=96", "--import=tsx", "--input-type=module", "--eval", script];
    const [short, long] = execFileSync(process.execPath, [...flags, ...paths], { encoding: "utf8" }).trim().split("\n").map((line) => JSON.parse(line));
    expect([short.count, long.count]).toEqual([20_000, 200_000]);
    expect(long.peak - short.peak).toBeLessThan(2 ** 21);
    // This covers the inflating thread too, with room for its garbage. The longer trace has 180 MB more text.
    expect(long.resident - short.resident).toBeLessThan(100 * 2 ** 20);
  });
});

describe("the reader", () => {
  const din = "# a comment\n2 400 main\n\n0\t0x7FFC10\n  1 ffffffffff600000 # vsyscall\n3 0000000000000020\n4 0\n5 40\n4\n";
  const xdin = "I 400 4 main\nr\t0x7FFC10\t0x10\n\n W ffffffffff600000 a\nm 20 1\nc 40 80\nv 40 4\nc 9 0\nV 0 0x0\n";
  const lackey = "==7== Lackey\nhello\n0 1000\nI  00401000,3\nname? I  00401003,2\n L 1ffefffd60,8\nI am done\n--7-- note\n M 0040a03c,16\nSB 00401000\n S 10,1\n";
  const samples = [
    [din, ["fetch 400 1", "read 7ffc10 1", "write 1ffffff600000 1", "read 20 1", "copyBack 0 1", "invalidate 40 1", "flush 0 1"]],
    [xdin, ["fetch 400 4", "read 7ffc10 16", "write 1ffffff600000 10", "read 20 1", "copyBack 40 1", "invalidate 40 1", "copyBackAll 0 1", "invalidateAll 0 1"]],
    [lackey, ["fetch 401000 3", "fetch 401003 2", "read 1ffefffd60 8", "modify 40a03c 16", "write 10 1"]],
  ];

  test.each([
    ["plain", (text) => text],
    ["with a byte-order mark", (text) => `\ufeff${text}`],
    ["with CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["with CR", (text) => text.replaceAll("\n", "\r")],
    ["with no final line end", (text) => text.trimEnd()],
    ["in UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["in UTF-16BE with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
    ["in gzip members that split a character", (text, bytes = Buffer.from(`\ufeff${text}`, "utf16le")) =>
      Buffer.concat([gzipSync(bytes.subarray(0, 1)), gzipSync(bytes.subarray(1, 41)), gzipSync(bytes.subarray(41))])],
  ])("reads every format %s", (_, save) => {
    for (const [text, expected] of samples) expect(parse(save(text))).toEqual(expected);
  });

  test("skips a program's output without Valgrind's banner only when told the format", () => {
    expect(() => parse("I  00401000,3\nhello\n")).toThrow(/:2: .*format=lackey/);
    expect(parse("0 1000\nI  00401000,3\nhello\n", "lackey")).toEqual(["fetch 401000 3"]);
  });

  test.each([
    ["a bad label", "0 10\n\n7 20\n", /trace\d+:3: expected a din record.*"7 20"/],
    ["an extended record with no size", "r 10 4\nw 20\n", /:2: expected an extended din record/],
    ["a mixture of Dinero's formats", "0 10\nr 20 4\n", /:2: expected a din record/],
    ["a bad address", "0 10\n1 20zz\n", /:2: expected a din record/],
    ["an address above 64 bits", "0 10000000000000000\n", /:1: expected/],
    ["a bad line after a CRLF that spans two chunks", `${"0 10".padEnd(65535)}\r\nbad\r\n`, /:2: expected/],
    ["a lackey record that is cut short", "==1== Lackey\nI  00401000,3\n L 1ffe", /:3: expected a lackey record/],
    ["a lackey record of an unknown kind", "==1== Lackey\n X 00401000,3\n", /:2: expected a lackey record/],
    ["a huge access", " L 10,99999999\n", /:1: an access has at most/],
    ["too many regions", Array.from({ length: 40 }, (_, top) => `0 ${top}000000000000\n`).join(""), /:33: the top 16 bits/],
    ["an endless line", gzipSync(`0 10\n${"0".repeat(2 ** 23)}`), /:2: this line has more than/],
    ["a truncated gzip file", shipped.subarray(0, 9000), /the gzip data is cut short/],
    ["a gzip file without its trailer", gzipSync("0 10\n").subarray(0, -4), /the gzip data is cut short/],
    ["a wrong checksum", gzipSync("0 10\n").fill(0, 17), /the gzip data is damaged/],
    ["another kind of compression", Buffer.from("fd377a585a0000", "hex"), /Unpack it with xzcat/],
    ["a trace with no accesses", "==1== Lackey\n", /holds no accesses/],
  ])("reports %s", (_, contents, message) => expect(() => parse(contents)).toThrow(message));
});
