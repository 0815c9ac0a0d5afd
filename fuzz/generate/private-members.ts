// `#private` fields, methods and accessors. Only hardware uses them, since the host cannot be given their values.
import { code, declare, number, statement } from "../code.js";
import { literal, pickBits, pickKind, within } from "./expressions.js";
import type { Field } from "./fields.js";
import { callOffers, defineFunction } from "./functions.js";
import { ACCESS, functionScope, placeOffers, valueOffer } from "./scope.js";
import type { Dice, Offer, Scope } from "./scope.js";

const PRIVATE = { read: ACCESS.everything, write: ACCESS.everything };

export function privateField(dice: Dice): Field {
  const [field, accessor, method, purse] = [dice.name("f"), dice.name("f"), dice.name("m"), dice.name("f")];
  const kind = pickKind(dice);
  const bits = pickBits(dice, kind);
  const places = [field, accessor].flatMap((name) => placeOffers(PRIVATE, kind, bits, () => code`this.#${name}`));
  const body = defineFunction({ ...functionScope(dice, places, ACCESS.everything, ""), depth: 1, nesting: dice.between(0, 1) });
  const coins = (scope: Scope): ReturnType<typeof within> => within(scope, "number", 8);
  const purses: Offer[] = [
    valueOffer(PRIVATE.write, "number", (scope) => number(10)`this.#${purse}.add(${coins(scope)})`),
    valueOffer(ACCESS.locals, "number", (scope) => number(10)`((x, y) => new Purse(x).add(y))(${coins(scope)}, ${coins(scope)})`),
  ];
  return {
    members: [
      statement`#${declare(field)} = ${literal(dice, kind, bits)};`,
      statement`get #${declare(accessor)}() { return this.#${field}; } set #${accessor}(value) { this.#${field} = value; }`,
      statement`#${declare(method)}(${body.parameters}) {\n${body.body}}`,
      statement`#${declare(purse)} = new Purse(this.id);`,
    ],
    offers: [...places, ...purses, ...callOffers(body, () => code`this.#${method}`)],
    shown: [],
  };
}
