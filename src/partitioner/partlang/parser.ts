import { nearestNames } from "../../reflect/suggestions.js";
import { ASSIGNMENTS, parseExpression, parseExpressionBeforeSet } from "./expression-parser.js";
import type { Token } from "./lexer.js";
import { errorAt, excerpt, type Source } from "./places.js";
import { KEYWORDS, type Branch, type Expression, type Statement } from "./syntax.js";
import { TokenStream } from "./token-stream.js";

export function parseProgram(source: Source): Statement[] {
  const tokens = new TokenStream(source);
  const statements = parseStatements(tokens);
  if (tokens.current.kind !== "end") throw tokens.unexpected("a statement");
  return statements;
}

function parseStatements(tokens: TokenStream): Statement[] {
  const statements: Statement[] = [];
  const atLast = (): boolean => tokens.current.kind === "end" || tokens.at("}");
  while (!atLast()) {
    if (tokens.accept(";")) continue;
    if (tokens.at("if")) {
      statements.push(parseIf(tokens));
    } else {
      statements.push(parseSimpleStatement(tokens));
      // Semicolons separate statements, so the last needs none.
      if (!atLast()) tokens.expect(";");
    }
  }
  return statements;
}

function parseIf(tokens: TokenStream): Statement {
  const place = tokens.current;
  const branches: Branch[] = [];
  while (tokens.accept("if")) {
    tokens.expect("(");
    const condition = parseExpression(tokens);
    tokens.expect(")");
    branches.push({ condition, body: parseBlock(tokens) });
    if (!tokens.accept("else")) return { kind: "if", place, branches, otherwise: [] };
  }
  return { kind: "if", place, branches, otherwise: parseBlock(tokens) };
}

function parseBlock(tokens: TokenStream): Statement[] {
  const opening = tokens.current;
  tokens.expect("{");
  const body = tokens.nested(() => parseStatements(tokens));
  if (!tokens.accept("}")) throw errorAt(opening, "this block has no closing }");
  return body;
}

function parseSimpleStatement(tokens: TokenStream): Statement {
  const place = tokens.current;
  if (tokens.at("++", "--")) return { kind: "update", place, expression: parsePrefixStep(tokens) };
  if (place.kind !== "word" || tokens.at("else")) throw tokens.unexpected("a statement");
  const word = tokens.advance().text;
  switch (word) {
    case "num":
    case "string":
    case "set": {
      const name = tokens.expectName("a variable's name");
      return { kind: "declare", place, type: word, name, value: tokens.acceptEquals() && parseExpression(tokens) };
    }
    case "include":
      return { kind: "include", place, path: parseExpression(tokens) };
    case "error":
    case "warning":
    case "info":
      return { kind: "message", place, severity: word, text: parseExpression(tokens) };
    case "tohw":
      return { kind: "tohw", place, device: parseDevice(tokens), set: parseExpression(tokens) };
    case "attrib":
      return {
        kind: "attrib",
        place,
        name: parseAttributeName(tokens),
        value: parseExpressionBeforeSet(tokens),
        set: parseExpression(tokens),
      };
    case "hwattrib":
      return {
        kind: "hwattrib",
        place,
        device: parseDevice(tokens),
        name: parseAttributeName(tokens),
        value: parseExpression(tokens),
      };
    default:
      return { kind: "update", place, expression: parseUpdate(tokens, place) };
  }
}

function parseDevice(tokens: TokenStream): Expression {
  if (tokens.current.kind === "filter") throw tokens.unexpected("a device number, such as 0");
  return parseExpressionBeforeSet(tokens);
}

function parseAttributeName(tokens: TokenStream): Token {
  const name = tokens.expectName("an attribute's name");
  if (!tokens.acceptEquals()) throw tokens.unexpected("'='");
  return name;
}

function parsePrefixStep(tokens: TokenStream): Expression {
  const operator = tokens.advance();
  return { kind: "step", place: operator, operator, name: tokens.expectName("a variable's name"), givesOldValue: false };
}

function parseUpdate(tokens: TokenStream, name: Token): Expression {
  if (tokens.at("++", "--")) return { kind: "step", place: name, name, operator: tokens.advance(), givesOldValue: true };
  const operator = tokens.acceptEquals() ?? tokens.accept(...ASSIGNMENTS);
  if (operator) return { kind: "assign", place: name, name, operator, value: parseExpression(tokens) };
  const word = excerpt(name.text);
  throw errorAt(name, `'${word}' starts neither a statement nor an assignment`, {
    hint: `did you mean '${nearestNames(word, KEYWORDS, 1).join()}'?`,
  });
}
