import { describe, expect, it } from "vitest";
import { evaluate, refusal } from "./partlang-support.js";

const printed = (text: string) => evaluate(text).messages.map(({ diagnostic }) => diagnostic.message);
const equals = (expression: string, value: number, setup = "") =>
  printed(`${setup} info (${expression}) == ${value} ? "equal" : "different";`);

describe("numbers", () => {
  it.each([
    ["1 + 2 * 3", 7], ["(1 + 2) * 3", 9], ["10 - 3 - 2", 5], ["7 / 2", 3.5], ["-7 % 4", -3], ["+.5 + 1e2 + 25e-2", 100.75],
    ["0xff & 0x0F", 15], ["0xe+1", 15], ["1 | 6 ^ 3 & 2", 5], ["~5", -6], ["1 << 40", 2 ** 40], ["-8 >> 1", -4], ["1 << 1 + 1", 4],
    ["!0 + !7", 1], ["1 < 2 == 2 >= 2", 1], ["2 <= 1", 0], ["2 > 1", 1], ["1 != 1", 0], ["true + true + false", 2],
    ["5 && 7", 1], ["0 || 0", 0], ["1 || 0 && 0", 1], ["0 && 1 / 0", 0], ["3 || 1 / 0", 1], ["0 ? 1 : 0 ? 2 : 3", 3],
  ])("%s is %d", (expression, value) => {
    expect(equals(expression, value)).toEqual(["equal"]);
    expect(equals(expression, value + 1)).toEqual(["different"]);
  });

  it.each([
    ["n = 2", 2], ["n += 2", 14], ["n -= 2", 10], ["n *= 2", 24], ["n /= 8", 1.5], ["n %= 5", 2], ["n &= 6", 4], ["n |= 1", 13],
    ["n ^= 5", 9], ["n <<= 2", 48], ["n >>= 2", 3], ["n++", 13], ["--n", 11], ["n=~0", -1],
    ["num m = n++; n = n * 100 + m", 1312], ["num m = --n; n += m", 22], ["num m; n = m = 3; n += m", 6],
  ])("%s turns 12 into %d", (update, value) => {
    expect(equals("n", value, `num n = 12; ${update};`)).toEqual(["equal"]);
  });
});

describe("strings", () => {
  it.each([
    ['"a" + "b" == "ab"', 1], ['"a" != "A"', 1], ['PLATFORM == "verilator"', 1], ['PLATFORM =~ "veri.*"', 1],
    ['PLATFORM =~ "veri"', 0], ['"a.b" =~ "a\\\\.b"', 1], ['"axb" =~ "a\\\\.b"', 0],
  ])("%s is %d", (expression, value) => {
    expect(equals(expression, value)).toEqual(["equal"]);
  });

  it("have escapes, and hold what looks like a comment or a filter", () => {
    expect(printed(String.raw`string s; s += "\t\n\f\v\b\r\\\""; info s + "// /* [ é";`)).toEqual(['\t\n\f\v\b\r\\"// /* [ é']);
  });
});

describe("statements", () => {
  it("take the first true branch", () => {
    const program = 'if (n == 1) { info "one"; } else if (n) { info "many" } else { info "none"; }';
    expect([0, 1, -0.5].flatMap((n) => printed(`num n = ${n}; ${program}`))).toEqual(["none", "one", "many"]);
  });

  it("share one scope, in which case matters", () => {
    expect(printed('if (1) { string a_1 = "x"; } else { string a_1; }; string A_1 = "y"; info a_1 + A_1')).toEqual(["xy"]);
  });

  it("skip comments, and report messages in order with their places", () => {
    const { messages } = evaluate('/* info "a";\n*/ info "b\\n"; // info "c";\n  warning /**/ "d";');
    expect(messages).toMatchObject([
      { severity: "info", diagnostic: { message: "b", position: { file: "cut.part", line: 2, column: 4 } } },
      { severity: "warning", diagnostic: { message: "d", position: { line: 3, column: 3 } } },
    ]);
  });
});

describe("mistakes", () => {
  it("show the line, a frame and the way out", () => {
    expect(refusal(() => evaluate("set core = [ top.core ];\ntohwe 0 core;")).message.split("\n")).toEqual([
      "cut.part:2:1: 'tohwe' starts neither a statement nor an assignment",
      "  1 | set core = [ top.core ];",
      "> 2 | tohwe 0 core;",
      "    | ^",
      "  hint: did you mean 'tohw'?",
    ]);
  });

  it.each([
    ["num a = 1\n\nnum b;", "1:10: expected ';', but found 'num'"],
    ["num a =", "1:8: expected a number, a string or a set, but found the end of the file"],
    ["num if;", "1:5: expected a variable's name"],
    ["num a = (1;", "1:11: expected ')'"],
    ["if (1) info 1;", "1:7: expected '{'"],
    ["if (1) {\n", "1:8: this block has no closing }"],
    ["}", "1:1: expected a statement"],
    ["else {}", "1:1: expected a statement"],
    ["/* a", "1:1: this comment has no closing */"],
    ['info "a\n";', '1:6: this string has no closing "'],
    ['info "a\\d";', "1:8: unknown escape \\d"],
    ["tohw 0 [ top ;\ntohw 1 [ top ];", "1:8: this filter has no closing ]"],
    ["tohw [ top ];", "1:6: expected a device number"],
    ["tohw 0 top.core;", "go in a filter"],
    ["# a", "comments start with //"],
    ["info “a”;", "(U+201C)"],
    ["num a = 50MHz;", "1:9: 50MHz is not a number"],
    ["num a = 010;", "octal or decimal"],
    ["num a = 1e999;", "too large"],
    ["num a = 1e300 * 1e300;", "1:15: the result of '*' is too large"],
    ["num a = 1 % 0;", "1:11: division by zero"],
    ["num a = 1.5 | 1;", "needs integers"],
    ["num a = 1 << 60;", "more than 53 bits"],
    ["num a = 1 << -1;", "a shift count must be"],
    ["num a = 1 = 2;", "can change only a variable"],
    ["set core; tohw 0 cor;", "did you mean 'core'?"],
    ["a = 1;", "1:1: 'a' is not declared"],
    ["num a;\nset a;", "first declared here (cut.part:1:5)"],
    ["set ALL;", "predefined constant"],
    ["true = 0;", "cannot change"],
    ['num a = "b";', "1:9: the value of 'a' must be a number, not a string"],
    ["num a; a = ALL;", "holds a number, and cannot take a set"],
    ["string s; s++;", "'++' does not apply to a string"],
    ['info "a" + 1;', "'+' does not apply to a string and a number"],
    ["set s = ALL + ALL;", "sets combine with |"],
    ["set s = ALL && ALL;", "'&&' does not apply to a set"],
    ["set s = !ALL;", "'!' does not apply to a set"],
    ["set s = 1 [ top ];", "a filter's scope must be a set"],
    ["if (ALL) {}", "a condition must be a number"],
    ['num a = "a" =~ "(";', "1:13: '(' is not a valid regular expression"],
    ['info "why";\nerror "no good\\n";', "2:1: no good\n"],
    ['info "why";\nerror "no good";', "info: why (cut.part:1:1)"],
  ])("%j gives %j", (text, message) => {
    expect(refusal(() => evaluate(text)).message).toContain(message);
  });
});
