import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { evaluatePartLang, type PartLangSource } from "../../src/partitioner/partlang/evaluate.js";
import { GraftError } from "../../src/reflect/diagnostics.js";
import { CONTEXT, sent, writeFiles } from "./partlang-support.js";

const RUNS = { seed: 16, numRuns: 1_000 };

/** Gives the refusal, if any, and fails on any other exception. */
function attempt(source: PartLangSource) {
  try {
    expect(evaluatePartLang(source, CONTEXT).deviceOf.size).toBeLessThanOrEqual(CONTEXT.names.length);
    return undefined;
  } catch (error) {
    if (error instanceof GraftError) return error;
    throw error;
  }
}

const oneOf = (words: string) => fc.constantFrom(...words.split(" "));
const joined = (part: fc.Arbitrary<string>, separator: string, maxLength: number) =>
  fc.array(part, { minLength: 1, maxLength }).map((parts) => parts.join(separator));

const atom = oneOf('0 1 2.5 1e308 0xff n s t n++ ALL PLATFORM true "" "block" "(" [top] [.*step] [x] [(] []');
const operator = oneOf("+ - * / % & | ^ << >> < >= == != =~ && || = += -= <<=");
const { expression } = fc.letrec<{ expression: string }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    atom,
    fc.tuple(oneOf("- ! ~ --"), tie("expression")).map((parts) => parts.join(" ")),
    fc.tuple(tie("expression"), operator, tie("expression")).map((parts) => `(${parts.join(" ")})`),
  ),
}));
const statement = fc
  .tuple(fc.constantFrom("tohw @ #;", "attrib memory = @ #;", "hwattrib @ clock = #;", "if (@) { info #; }", "n = @; t |= #;"), expression, expression)
  .map(([template, first, second]) => template.replace("@", first).replace("#", second));
const program = joined(statement, "\n", 3).map((text) => `num n; string s; set t;\n${text}`);
const damaged = fc
  .tuple(program, fc.nat(80), fc.nat(3), fc.oneof(fc.string({ unit: "binary", maxLength: 3 }), oneOf('[ ] " \\ /* { } ( ; else')))
  .map(([text, at, dropped, inserted]) => text.slice(0, at) + inserted + text.slice(at + dropped));

it("any text gives a result, or an error with a position", () => {
  fc.assert(
    fc.property(fc.oneof(program, damaged, fc.string()), (text) => {
      const error = attempt({ text });
      if (error) expect(error.diagnostics[0]?.position).toBeDefined();
    }),
    RUNS,
  );
});

it("any bytes give a result or a refusal", () => {
  const file = writeFiles({})("fuzz.part");
  const mark = fc.constantFrom<number[]>([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff], [0xff, 0xfe, 0, 0], [0, 0]);
  fc.assert(
    fc.property(mark, fc.uint8Array(), (start, rest) => {
      writeFileSync(file, Uint8Array.from([...start, ...rest]));
      attempt({ file });
    }),
    { ...RUNS, numRuns: 300 },
  );
});

it("any filter gives a result or a refusal", () => {
  const filter = joined(oneOf("top . * + ? | ( ) [ ] ^ $ \\ \\Q \\p { } {2} , - (?i) (?P<a> [:alpha:] é 🙂"), "", 8);
  fc.assert(fc.property(filter, (text) => void attempt({ filter: text })), RUNS);
});

it("filters select what JavaScript's regular expressions do", () => {
  const names = ["a", "b", "ab", "a.b", "a.a", "aab", "a🙂b", "b.a", "b.a.b", "abb", "a.b.ab"];
  const piece = fc.tuple(oneOf("a b . \\. [ab] [^a] (a|b) (ab|.)"), fc.constantFrom("", "", "", "?", "*", "{0,2}")).map((parts) => parts.join(""));
  fc.assert(
    fc.property(joined(joined(piece, "", 4), "|", 2), (pattern) => {
      const matches = names.filter((name) => new RegExp(`^(?:${pattern})$`, "u").test(name));
      const expected = names.filter((name) => matches.some((match) => name === match || name.startsWith(`${match}.`)));
      expect(sent(`tohw 0 [ ${pattern} ] | [ other ];`, [...names, "other"])).toEqual([...expected, "other"]);
    }),
    RUNS,
  );
});
