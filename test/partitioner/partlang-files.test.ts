import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { evaluatePartLang } from "../../src/partitioner/partlang/evaluate.js";
import { CONTEXT, evaluate, refusal, writeFiles } from "./partlang-support.js";

const evaluateFile = (file: string) => evaluatePartLang({ file }, CONTEXT);

describe("include", () => {
  it("resolves against the including file, and shares its variables", () => {
    const path = writeFiles({
      "main.part": 'num device;\ninclude "sub/" + PLATFORM + ".part";',
      "sub/verilator.part": 'include "next.part"; include "next.part";\ntohw device [ top.core ];',
      "sub/next.part": "device++;",
    });
    const expected = { value: 2, position: { file: path("sub/verilator.part"), line: 2, column: 1 } };
    expect(evaluateFile(path("main.part")).deviceOf.get("top.core")).toEqual(expected);
  });

  it("resolves against the name given to a text", () => {
    const path = writeFiles({ "a.part": "tohw 3 ALL;" });
    expect([...evaluatePartLang({ text: 'include "a.part";', name: path("text") }, CONTEXT).devices.keys()]).toEqual([3]);
  });

  it("shows the chain of a cycle, even through a link", () => {
    const path = writeFiles({ "main.part": 'include "a.part";', "a.part": 'include "b.part";', "b.part": '\ninclude "link.part";' });
    symlinkSync(path("a.part"), path("link.part"));
    const [diagnostic] = refusal(() => evaluateFile(path("main.part"))).diagnostics;
    expect(diagnostic).toMatchObject({
      message: "include cycle: a.part -> b.part -> link.part",
      position: { file: path("b.part"), line: 2 },
      notes: [{ position: { file: path("a.part") } }, { position: { file: path("main.part") } }],
    });
  });

  it.each([
    ["missing.part", "there is no such file"],
    [".", "it is a folder"],
    ["/dev/null", "it is not a regular file"],
  ])("of %s is refused at the statement", (name, reason) => {
    const path = writeFiles({ "main.part": `\n include "${name}";` });
    expect(refusal(() => evaluateFile(path("main.part"))).message).toMatch(new RegExp(`main.part:2:2: cannot read .*: ${reason}`));
  });
});

describe("a file", () => {
  const CLEAN = '// Cœur 🙂\ninfo "é🙂";\n  tohw 0 [ top.core ]; // last\n';
  const utf16le = (text: string) => Buffer.from(text, "utf16le");
  const utf32le = (text: string) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0) ?? 0).buffer);
  const ENCODINGS: Record<string, (text: string) => Uint8Array> = {
    "UTF-8": (text) => Buffer.from(text),
    "UTF-16LE": utf16le,
    "UTF-16BE": (text) => utf16le(text).swap16(),
    "UTF-32LE": utf32le,
    "UTF-32BE": (text) => utf32le(text).swap32(),
  };
  const SPELLINGS = [CLEAN, `\uFEFF${CLEAN}`, CLEAN.replaceAll("\n", "\r\n"), CLEAN.replaceAll("\n", "\r"), CLEAN.replaceAll(" ", "\t"), CLEAN.trimEnd()];

  it.each(Object.entries(ENCODINGS))("in %s reads the same with a mark, tabs or other line endings", (_name, encode) => {
    for (const text of SPELLINGS) {
      const { deviceOf, messages } = evaluateFile(writeFiles({ "a.part": encode(text) })("a.part"));
      expect([...deviceOf.keys()]).toEqual(["top.core", "top.core.step", "top.core.ram"]);
      expect(deviceOf.get("top.core")?.position).toMatchObject({ line: 3, column: 3 });
      expect(messages).toMatchObject([{ diagnostic: { message: "é🙂" } }]);
    }
  });

  it("passed as text may have a mark and CRLF too", () => {
    expect(evaluate("\uFEFF// a\r\ntohw 0 ALL;").deviceOf.get("top")?.position).toMatchObject({ line: 2, column: 1 });
  });

  it("in UTF-16 has a readable frame", () => {
    const path = writeFiles({ "a.part": utf16le("\uFEFFtohw 0 nothing;\r\n") });
    expect(refusal(() => evaluateFile(path("a.part"))).message).toContain("> 1 | tohw 0 nothing;\n");
  });

  it.each([
    ["a code page", Buffer.from("num a;\r\n// caf\xe9\r\n", "latin1"), /a\.part:2:7: this text is not UTF-8.*Windows-1252/],
    ["binary data", Buffer.from("\x7fELF\x01\0\0\xff", "latin1"), /binary or damaged/],
    ["cut-off UTF-16", utf16le("\uFEFFnum a;").subarray(0, 5), /not valid UTF-16LE/],
    ["cut-off UTF-32", utf32le("\uFEFFnum a;").subarray(0, 9), /not valid UTF-32LE/],
  ])("of %s is refused", (_name, bytes, message) => {
    expect(refusal(() => evaluateFile(writeFiles({ "a.part": bytes })("a.part"))).message).toMatch(message);
  });
});
