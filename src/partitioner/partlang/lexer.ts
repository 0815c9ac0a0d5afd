import type { GraftError } from "../../reflect/diagnostics.js";
import { errorAt, excerpt, type Place, type Source } from "./places.js";

export interface Token extends Place {
  readonly kind: "word" | "number" | "string" | "filter" | "symbol" | "end";
  /** For a string, its contents with the escapes replaced; for a filter, its trimmed pattern. */
  readonly text: string;
}

const SPACE_OR_LINE_COMMENT = /\s+|\/\/[^\n]*/y;
const WORD = /[A-Za-z]\w*/y;
/** Takes more than a number may hold, so that `1.2.3` and `50MHz` are refused whole. */
const NUMBER_LIKE = /0[xX]\w*|\.?\d[\w.]*(?:(?<=[eE])[+-]\w*)?/y;
const NUMBER = /^(?:0[xX][\da-fA-F]+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)$/;
const SYMBOL = /\+\+|--|&&|\|\||=~|(?:<<|>>|[-+*/%&|^<>=!])=?|[~?:;(){}]/y;
const CLASS_OPENING = /\[\^?\]?/y;
const NAMED_CLASS = /\[:\^?[a-z]+:\]/y;

const ESCAPES: Partial<Record<string, string>> = { t: "\t", n: "\n", f: "\f", v: "\v", b: "\b", r: "\r", "\\": "\\", '"': '"' };

const STRAY_CHARACTER_HINTS: readonly (readonly [characters: string, hint: string])[] = [
  ["#", "comments start with // or /*"],
  ["'`‘’“”„", 'strings take straight double quotes: "text"'],
  [".", "names from the model go in a filter: [ top.core ]"],
  [",", "join sets with |, and end statements with ;"],
];

/** Gives one token at a time, so that the first mistake in the file is the one reported. */
export class Lexer {
  private offset = 0;
  private line = 1;
  private lineStart = 0;
  private readonly text: string;

  constructor(private readonly source: Source) {
    this.text = source.text;
  }

  /** The place just after the latest token. */
  get place(): Place {
    return { source: this.source, line: this.line, column: this.offset - this.lineStart + 1 };
  }

  next(): Token {
    const previousEnd = this.place;
    this.skipSpaceAndComments();
    if (this.offset === this.text.length) return { ...previousEnd, kind: "end", text: "" };
    const { source, line, column } = this.place;
    const [kind, text] = this.scan();
    return { source, line, column, kind, text };
  }

  private scan(): [Token["kind"], string] {
    if (this.text[this.offset] === '"') return ["string", this.scanString()];
    if (this.text[this.offset] === "[") return ["filter", this.scanFilter()];
    if (this.matchAt(NUMBER_LIKE)) return ["number", this.scanNumber()];
    const word = this.take(WORD);
    if (word) return ["word", word];
    const symbol = this.take(SYMBOL);
    if (symbol) return ["symbol", symbol];
    throw this.strayCharacter();
  }

  private skipSpaceAndComments(): void {
    for (;;) {
      if (this.take(SPACE_OR_LINE_COMMENT)) continue;
      if (!this.text.startsWith("/*", this.offset)) return;
      const close = this.text.indexOf("*/", this.offset + 2);
      if (close < 0) throw errorAt(this.place, "this comment has no closing */");
      this.moveTo(close + 2);
    }
  }

  private scanNumber(): string {
    const start = this.place;
    const text = this.take(NUMBER_LIKE);
    if (!NUMBER.test(text)) throw errorAt(start, `${excerpt(text)} is not a number`);
    if (/^0\d+$/.test(text))
      throw errorAt(start, `${excerpt(text)} could be octal or decimal`, { hint: "drop the leading zero" });
    if (!Number.isFinite(Number(text))) throw errorAt(start, `${excerpt(text)} is too large for a number`);
    return text;
  }

  private scanString(): string {
    let contents = "";
    for (let at = this.offset + 1; at < this.text.length && this.text[at] !== "\n"; at++) {
      const character = this.text.charAt(at);
      if (character === '"') {
        this.moveTo(at + 1);
        return contents;
      }
      contents += character === "\\" ? this.escapeAt(at++) : character;
    }
    throw errorAt(this.place, 'this string has no closing " on its line');
  }

  private escapeAt(backslash: number): string {
    const letter = this.text.charAt(backslash + 1);
    const replacement = ESCAPES[letter];
    if (replacement !== undefined) return replacement;
    this.moveTo(backslash);
    throw errorAt(this.place, `unknown escape \\${letter.trim()}`, {
      hint: 'write \\\\ for a backslash; the other escapes are \\t \\n \\f \\v \\b \\r and \\"',
    });
  }

  /** A filter ends at the first `]` that the regular expression has no use for. */
  private scanFilter(): string {
    let inClass = false;
    for (let at = this.offset + 1; at < this.text.length;) {
      const character = this.text[at];
      if (character === "]" && !inClass) {
        const pattern = this.text.slice(this.offset + 1, at).trim();
        this.moveTo(at + 1);
        return pattern;
      }
      if (character === "[") {
        at += this.matchAt(inClass ? NAMED_CLASS : CLASS_OPENING, at).length || 1;
        inClass = true;
      } else {
        at += character === "\\" ? 2 : 1;
        if (character === "]") inClass = false;
      }
    }
    throw errorAt(this.place, "this filter has no closing ]");
  }

  private strayCharacter(): GraftError {
    const code = this.text.codePointAt(this.offset) ?? 0;
    const character = String.fromCodePoint(code);
    const unicodeName = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
    const shown = /\p{C}/u.test(character) ? unicodeName : `'${character}'${code > 0x7f ? ` (${unicodeName})` : ""}`;
    const hint = STRAY_CHARACTER_HINTS.find(([characters]) => characters.includes(character))?.[1];
    return errorAt(this.place, `unexpected character ${shown}`, { hint });
  }

  private matchAt(pattern: RegExp, offset: number = this.offset): string {
    pattern.lastIndex = offset;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  private take(pattern: RegExp): string {
    const text = this.matchAt(pattern);
    this.moveTo(this.offset + text.length);
    return text;
  }

  private moveTo(end: number): void {
    while (this.offset < end) {
      if (this.text[this.offset++] !== "\n") continue;
      this.line++;
      this.lineStart = this.offset;
    }
  }
}
