import type { GraftError } from "../../reflect/diagnostics.js";
import { Lexer, type Token } from "./lexer.js";
import { LIMITS } from "./limits.js";
import { errorAt, excerpt, type Place, type Source } from "./places.js";
import { KEYWORDS } from "./syntax.js";

/** The parser's view of a file: one token of look-ahead, and how deep it has nested. */
export class TokenStream {
  current: Token;
  private readonly lexer: Lexer;
  private previousEnd: Place;
  private depth = 0;

  constructor(source: Source) {
    this.lexer = new Lexer(source);
    this.previousEnd = this.lexer.place;
    this.current = this.lexer.next();
  }

  advance(): Token {
    const token = this.current;
    this.previousEnd = this.lexer.place;
    this.current = this.lexer.next();
    return token;
  }

  /** Whether the current token is one of these symbols or words. */
  at(...texts: readonly string[]): boolean {
    const { kind, text } = this.current;
    return (kind === "symbol" || kind === "word") && texts.includes(text);
  }

  accept(...texts: readonly string[]): Token | undefined {
    return this.at(...texts) ? this.advance() : undefined;
  }

  /** Points just after the previous token, because what was found instead may be lines away. */
  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`, this.previousEnd);
  }

  expectName(what: string): Token {
    if (this.current.kind !== "word" || KEYWORDS.includes(this.current.text)) throw this.unexpected(what);
    return this.advance();
  }

  /** Takes an `=`, even one that touches a `~`, as in `set rest=~core;`. */
  acceptEquals(): Token | undefined {
    if (!this.at("=~")) return this.accept("=");
    const joined = this.current;
    this.current = { ...joined, text: "~", column: joined.column + 1 };
    return { ...joined, text: "=" };
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting)
      throw errorAt(this.current, `this nests deeper than the limit of ${LIMITS.nesting} levels`);
    const result = parse();
    this.depth--;
    return result;
  }

  unexpected(wanted: string, place: Place = this.current): GraftError {
    return errorAt(place, `expected ${wanted}, but found ${describeToken(this.current)}`);
  }
}

function describeToken({ kind, text }: Token): string {
  if (kind === "end") return "the end of the file";
  return kind === "string" || kind === "filter" ? `a ${kind}` : `'${excerpt(text)}'`;
}
