import { code, declare, joined, statement, typed } from "../code.js";
import type { Code, Expression, Kind, Part } from "../code.js";
import { pickBits, pickKind, within } from "./expressions.js";
import { LOCAL, actionOffer, deeper, offering, placeOffers, plainValue, valueOffer } from "./scope.js";
import type { Access, Dice, Offer, Scope } from "./scope.js";
import { mix, sequence } from "./statements.js";

interface Scalar {
  readonly kind: Kind;
  readonly bits: number;
}

export interface Signature {
  readonly takes: readonly Scalar[];
  readonly gives: Scalar;
}

export interface Definition extends Signature {
  readonly parameters: Code;
  readonly body: Code;
  readonly needs: Access;
  readonly turns: number;
  readonly only: Offer["only"];
}

/** A call is inlined, so it counts as this many turns of a loop. That keeps calls of calls from multiplying. */
const TURNS_PER_CALL = 6;

export function pickSignature(dice: Dice): Signature {
  const scalar = (): Scalar => {
    const kind = pickKind(dice);
    return { kind, bits: pickBits(dice, kind) };
  };
  return { takes: dice.some(1, 2, scalar), gives: dice.chance(0.5) ? { kind: "number", bits: 32 } : scalar() };
}

/** The function has a checksum of its own, which its result depends on. */
export function defineFunction(outer: Scope, signature: Signature = pickSignature(outer.dice)): Definition {
  const { dice } = outer;
  const { kind, bits } = signature.gives;
  const checksum = dice.name("h");
  const names = signature.takes.map(() => dice.name("a"));
  const parameters = signature.takes.flatMap((type, i) => placeOffers(LOCAL, type.kind, type.bits, () => code`${names[i]!}`));
  const result = (scope: Scope): Code => {
    const value = within(deeper(scope), kind, bits);
    if (kind === "boolean") return code`return ${value} !== ((${checksum} & 4) === 0);`;
    return kind === "bigint"
      ? code`return BigInt.asIntN(${bits}, ${value} + BigInt(${checksum}));`
      : code`return (${value} ^ ${checksum}) % ${2 ** bits};`;
  };
  const start = {
    ...offering(outer, plainValue(checksum, "number", 31), ...parameters),
    checksum,
    exits: [result],
    nesting: Math.min(outer.nesting, 1),
  };
  const { body, scope } = sequence(start, 1, 2);
  return {
    ...signature,
    parameters: joined(names.map(declare)),
    body: code`let ${declare(checksum)} = 1;\n${body}${result(scope)}\n`,
    needs: outer.access,
    turns: TURNS_PER_CALL * outer.peak.turns,
    only: outer.yielding ? "yielding" : outer.catching ? "catching" : undefined,
  };
}

/** A field that holds `maker(function)`. Reading an arrow's `this` takes the compiler milliseconds, so most cases bind a method. */
export function functionField(
  dice: Dice,
  name: Part,
  maker: string,
  body: Code,
  parameters: Part = "",
  firstArgument: string = "",
): Code {
  if (dice.has("arrows")) return statement`${name} = ${maker}(${firstArgument}(${parameters}) => {\n${body}});`;
  const method = dice.name("m");
  return statement`${declare(method)}(${parameters}) {\n${body}}\n${name} = ${maker}(${firstArgument}this.${method}.bind(this));`;
}

export function threadField(dice: Dice, name: Part, body: Code): Code {
  const method = dice.name("g");
  return statement`*${declare(method)}() {\n${body}}\n${name} = thread(${dice.has("arrows") ? `() => this.${method}()` : `this.${method}.bind(this)`});`;
}

export function callOffers(
  { takes, gives, needs, turns, only }: Omit<Definition, "parameters" | "body">,
  callee: (scope: Scope) => Code,
): Offer[] {
  const call = (outer: Scope): Expression => {
    const scope = deeper(outer);
    const text = code`${callee(scope)}(${joined(takes.map(({ kind, bits }) => within(scope, kind, bits)))})`;
    return typed(gives.kind, gives.bits)`${only === "yielding" ? code`(yield* ${text})` : text}`;
  };
  const mixed = actionOffer(needs, (scope) => mix(scope, call(scope)));
  return [valueOffer(needs, gives.kind, call), mixed, mixed, actionOffer(needs, (scope) => statement`${call(scope)};`)].map(
    (offer) => ({ ...offer, turns, only }),
  );
}
