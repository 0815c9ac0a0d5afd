// Fields that hold objects: those that a constructor makes, and those that a process makes.
import { boolean, code, declare, joined, number, statement, typed } from "../code.js";
import type { Code } from "../code.js";
import { below, condition, literal, pickBits, pickKind, within } from "./expressions.js";
import type { Field } from "./fields.js";
import { callOffers, defineFunction, pickSignature } from "./functions.js";
import { ACCESS, FIELD, SHAPED_FIELD, actionOffer, deeper, functionScope, placeOffers, plainValue, valueOffer } from "./scope.js";
import type { Dice, Offer, Scope } from "./scope.js";

/** An array of objects of a class and its subclass, and a reference that moves among them. */
export function objectField(dice: Dice): Field {
  const [base, derived, items, current] = [dice.name("C"), dice.name("C"), dice.name("f"), dice.name("f")];
  const bits = pickBits(dice, "number");
  const own = [plainValue("this.step", "number", 4, FIELD.read), ...placeOffers(FIELD, "number", bits, () => code`this.wire`)];
  const signature = pickSignature(dice);
  const method = (offers: readonly Offer[]): ReturnType<typeof defineFunction> =>
    defineFunction(
      { ...functionScope(dice, offers, ACCESS.changeIntegers, ""), depth: 1, nesting: dice.between(0, 1) },
      signature,
    );
  const getter = (): Code => within(functionScope(dice, own, ACCESS.readState, ""), "number", 32);
  const first = method(own);
  const second = method([...own, ...callOffers(first, () => code`super.work`)]);
  const preamble = [
    statement`class ${declare(base)} {
      wire = ${literal(dice, "number", bits)};
      constructor(step) { this.step = step; }
      get level() { return ${getter()}; }
      set level(value) { this.wire = value % ${2 ** bits}; }
      work(${first.parameters}) {\n${first.body}}
    }`,
    statement`class ${declare(derived)} extends ${base} {\nwork(${second.parameters}) {\n${second.body}}\n}`,
  ];
  const objects = dice.some(2, 3, () => `new ${dice.pick([base, derived])}(${dice.between(0, 9)})`);
  const indexed = (scope: Scope): Code => code`this.${items}[${below(scope, objects.length)}]`;
  const any = (scope: Scope): Code => (dice.chance(0.5) ? indexed(scope) : code`(this.${current} ?? this.${items}[0])`);
  const offers = [
    ...placeOffers(FIELD, "number", bits, (scope) => code`${any(scope)}.wire`),
    ...placeOffers(FIELD, "number", 32, (scope) => code`${any(scope)}.level`),
    ...callOffers({ ...second, turns: 2 * Math.max(first.turns, second.turns) }, (scope) => code`${any(scope)}.work`),
    valueOffer(FIELD.read, "number", () => number(4)`(this.${current}?.step ?? -1)`),
    valueOffer(FIELD.read, "boolean", (scope) =>
      dice.chance(0.5) ? boolean`(this.${current} === ${indexed(scope)})` : boolean`(${any(scope)} instanceof ${derived})`,
    ),
    actionOffer(
      SHAPED_FIELD.write,
      (scope) =>
        statement`this.${current} = ${condition(deeper(scope))} ? ${indexed(scope)} : ${dice.chance(0.5) ? "null" : indexed(scope)};`,
    ),
    actionOffer(
      SHAPED_FIELD.write,
      () => statement`[this.${items}[0], this.${items}[1]] = [this.${items}[1], this.${items}[0]];`,
    ),
  ];
  const members = [
    statement`${declare(items)} = [${joined(objects)}];`,
    statement`${declare(current)} = ${dice.pick(["null", `this.${items}[1]`])};`,
  ];
  return { preamble, members, offers, shown: [`this.${items}`, `this.${items}.indexOf(this.${current})`] };
}

/** Two stages of a pipeline. Objects move between them or are copied, so none is ever in both. */
export function recordField(dice: Dice): Field {
  const [front, back, kind] = [dice.name("f"), dice.name("f"), pickKind(dice)];
  const bits = pickBits(dice, kind);
  const empty = dice.pick(["null", "undefined"]);
  const stage = (): string => `this.${dice.pick([front, back])}`;
  const create = (scope: Scope): Code =>
    code`{ begin: ${within(scope, kind, bits)}, pair: [${within(scope, "number", 8)}, ${within(scope, "number", 32)}] }`;
  const changing = (make: (scope: Scope, held: string) => Code): Offer =>
    actionOffer(SHAPED_FIELD.write, (scope) => make(deeper(scope), stage()));
  const value = (scope: Scope): Code => within(scope, kind, bits);
  const offers = [
    valueOffer(FIELD.read, kind, () => typed(kind, bits)`(${stage()}?.begin ?? ${literal(dice, kind, bits)})`),
    valueOffer(FIELD.read, "number", (scope) => number(32)`(${stage()}?.pair[${below({ ...scope, yielding: false }, 2)}] ?? 3)`),
    valueOffer(FIELD.read, "boolean", () => boolean`(${stage()} === ${empty})`),
    changing((scope) => statement`this.${front} = ${create(scope)};`),
    changing((scope, held) => statement`${held} = ${condition(scope)} ? ${create(scope)} : ${empty};`),
    changing(() => statement`this.${back} = this.${front}; this.${front} = ${empty};`),
    changing(() => statement`if (this.${front}) this.${back} = { ...this.${front}, pair: this.${front}.pair.toReversed() };`),
    changing((scope, held) => {
      const name = dice.name("v");
      return statement`{\nconst ${declare(name)} = ${value(scope)};\nif (${held}) ${held}.begin = ${name};\n}`;
    }),
  ];
  return {
    members: [front, back].map((name) => statement`${declare(name)} = ${empty};`),
    offers,
    shown: [`this.${front}`, `this.${back}`],
  };
}
