// The state that a generated module holds.
import { boolean, code, declare, number, statement } from "../code.js";
import type { Code, Part } from "../code.js";
import { oddArrayField } from "./array-builtins.js";
import { arrayOffers, bytesOf, dataViewOffers, typedElement } from "./arrays.js";
import type { Element } from "./arrays.js";
import { below, bitsOf, condition, literal, pickBits, pickKind, within } from "./expressions.js";
import { markIf } from "./hazards.js";
import { objectField, recordField } from "./objects.js";
import { oddViewField } from "./other-builtins.js";
import { privateField } from "./private-members.js";
import { ACCESS, FIELD, SHAPED_FIELD, actionOffer, placeOffers, plainValue, valueOffer } from "./scope.js";
import type { Dice, Offer } from "./scope.js";

export interface Field {
  /** Goes in the class, whose instances each have a number `id`. */
  readonly members: readonly Code[];
  readonly offers: readonly Offer[];
  /** Expressions for `final` to print. */
  readonly shown: readonly string[];
  /** Goes before the class. */
  readonly preamble?: readonly Code[];
  /** Goes in the constructor. */
  readonly setUp?: Code;
  /** The name of a typed array that may take a `memory` attribute. */
  readonly memory?: string;
}

export function anyField(dice: Dice): Field {
  return dice.weighted([
    [4, () => scalarField(dice)],
    [2, () => counterField(dice)],
    [dice.has("arrays") && 4, () => arrayField(dice, dice.pick([1, 2, 3, 4, 5, 6, 8]))],
    [dice.has("memories") && 5, () => arrayField(dice, dice.pick([7, 16, 17, 24, 40, 100, 257, 300, 1024]))],
    [dice.has("views") && 3, () => viewsField(dice)],
    [dice.has("objects") && 4, () => objectField(dice)],
    [dice.has("records") && 4, () => recordField(dice)],
    [dice.has("strings") && 4, () => stringField(dice)],
    [dice.has("builtins") && 2, () => oddArrayField(dice)],
    [dice.has("builtins") && 0.7, () => oddViewField(dice)],
    [dice.has("privates") && 5, () => privateField(dice)],
    [dice.has("markers") && 2, () => boundedField(dice)],
    [dice.has("markers") && 1, () => dynamicField(dice)],
    [dice.has("sharing") && 2, () => capturedField(dice)],
  ]);
}

export function simpleField(name: string, initial: Part | number, offers: readonly Offer[]): Field {
  return { members: [statement`${declare(name)} = ${initial};`], offers, shown: [`this.${name}`] };
}

function scalarField(dice: Dice): Field {
  const [name, kind] = [dice.name("f"), pickKind(dice)];
  const bits = pickBits(dice, kind);
  const initial = kind === "number" && dice.chance(0.3) ? "this.id & 7" : literal(dice, kind, bits);
  return simpleField(
    name,
    initial,
    placeOffers(FIELD, kind, bits, () => code`this.${name}`),
  );
}

/** Nothing masks these, so only range analysis can make them narrow. */
function counterField(dice: Dice): Field {
  const name = dice.name("f");
  const self = `this.${name}`;
  const top = dice.pick([1, 2, 3, 4, 7, 8, 9, 15, 16]);
  const steps = dice.pick([
    [`if (++${self} ${dice.pick([">", ">=", "==="])} ${top}) ${self} = 0;`],
    [`${self} = ${self} === ${top} ? ${-top} : ${self} + 1;`],
    [`if (${self} < ${top}) ${self} += ${dice.between(1, 3)};`, `if (${self} > ${-top}) ${self}--;`],
    [`if (${self}-- <= 0) ${self} = ${top};`],
    [`${self} = (${self} + ${dice.between(1, 5)}) % ${top + 1};`],
    [`${self}++;`, `${self} -= 3;`],
  ]);
  const actions = [...steps, ...steps].map((step) => actionOffer(FIELD.write, () => statement`${step}`));
  return simpleField(name, 0, [plainValue(self, "number", 30, FIELD.read), ...actions]);
}

function contents(dice: Dice, { maker, kind, bits }: Element, length: number): string {
  const word = `Math.imul(i + ${dice.pick(["1", "this.id"])}, ${dice.word() | 1})`;
  const narrow = maker === "Array" && bits < 32 ? `${word} >> ${32 - bits}` : word;
  const element =
    kind === "boolean" ? `${word} < 0` : kind === "bigint" ? `BigInt.asIntN(${bits}, BigInt(${word}) ** 3n)` : narrow;
  if (dice.chance(0.7)) return `${maker}.from({ length: ${length} }, (_, i) => ${element})`;
  return maker === "Array"
    ? `new Array(${length}).fill(${{ number: "0", bigint: "0n", boolean: "false" }[kind]})`
    : `new ${maker}(${length})`;
}

function arrayField(dice: Dice, length: number): Field {
  const [name, kind] = [dice.name("f"), pickKind(dice)];
  const element = dice.chance(0.35) ? { maker: "Array", kind, bits: pickBits(dice, kind) } : typedElement(dice);
  const isTyped = element.maker !== "Array";
  const initial = contents(dice, element, length);
  const offers = arrayOffers(dice, `this.${name}`, element, length, FIELD);
  const isTable = dice.chance(0.12);
  const field = simpleField(
    name,
    isTyped && dice.has("markers") ? `dynamic(${initial})` : initial,
    offers.filter(({ needs }) => !isTable || needs === FIELD.read),
  );
  return isTyped && length <= 100 ? { ...field, memory: name } : field;
}

function viewsField(dice: Dice): Field {
  const bytes = dice.pick([16, 16, 24, 64, 2048]);
  const base = dice.name("f");
  const whole: Element = { maker: "Uint8Array", kind: "number", bits: 8 };
  const views = dice.some(1, 2, (): Field => {
    const [name, offset, element] = [dice.name("f"), dice.pick([0, 0, 8]), typedElement(dice)];
    const over = `(this.${base}.buffer, ${offset})`;
    if (dice.chance(0.4))
      return simpleField(name, `new DataView${over}`, dataViewOffers(dice, `this.${name}`, bytes - offset, FIELD));
    return simpleField(
      name,
      `new ${element.maker}${over}`,
      arrayOffers(dice, `this.${name}`, element, (bytes - offset) / bytesOf(element), FIELD),
    );
  });
  const first = simpleField(
    base,
    contents(dice, whole, bytes),
    dice.chance(0.5) ? arrayOffers(dice, `this.${base}`, whole, bytes, FIELD) : [],
  );
  return {
    ...first,
    members: [first, ...views].flatMap(({ members }) => members),
    offers: [first, ...views].flatMap(({ offers }) => offers),
  };
}

const WORDS = ['"idle"', '"run"', '"wait"', '""', '"done"'];

function stringField(dice: Dice): Field {
  const name = dice.name("f");
  const self = `this.${name}`;
  const word = (): string => dice.pick(WORDS);
  return simpleField(name, word(), [
    valueOffer(FIELD.read, "boolean", () => boolean`(${self} ${dice.pick(["===", "!==", "<"])} ${word()})`),
    valueOffer(
      FIELD.read,
      "number",
      () => number(4)`${dice.pick([`${self}.length`, `(${self} + "s").length`, `[${WORDS.join(", ")}].indexOf(${self})`])}`,
    ),
    valueOffer(
      FIELD.read,
      "number",
      (scope) => number(16)`({ idle: 7, run: ${within(scope, "number", 16)}, done: -2 }[${self}] ?? 0)`,
    ),
    actionOffer(SHAPED_FIELD.write, (scope) => statement`${self} = ${condition(scope)} ? ${word()} : ${word()};`),
    actionOffer(SHAPED_FIELD.write, (scope) => statement`${self} = [${WORDS.join(", ")}][${below(scope, WORDS.length)}];`),
    actionOffer(
      SHAPED_FIELD.write,
      () => statement`switch (${self}) { case ${word()}: ${self} = ${word()}; break; default: ${self} = ${word()}; }`,
    ),
    actionOffer(FIELD.write, () => statement`log(\`state \${${self}}\`);`),
  ]);
}

function boundedField(dice: Dice): Field {
  const name = dice.name("f");
  const count = dice.pick([2, 8, 32, 1024]);
  const isSigned = dice.chance(0.5);
  const [least, most] = isSigned ? [-count / 2, count / 2 - 1] : [0, count - 1];
  const store = actionOffer(FIELD.write, (scope) => statement`this.${name} = ${below(scope, count)} + ${least};`);
  const overflow = actionOffer(ACCESS.everything, () => statement`${markIf(`this.${name} >= ${most}`)}this.${name}++;`);
  const field = simpleField(name, 0, [
    plainValue(`this.${name}`, "number", 30, FIELD.read),
    store,
    dice.has("hazards") ? overflow : store,
  ]);
  return { ...field, setUp: statement`bounded(this, { ${name}: ${isSigned ? "sint" : "uint"}(${bitsOf(count - 1)}) });` };
}

function dynamicField(dice: Dice): Field {
  const name = dice.name("f");
  const offers = [
    plainValue(`this.${name}.base`, "number", 32, FIELD.read),
    ...placeOffers(FIELD, "number", 16, () => code`this.${name}.limit`),
  ];
  return simpleField(name, code`dynamic({ base: ${literal(dice, "number", 32)}, limit: this.id & 255 })`, offers);
}

/** State in a closure's variable. It cannot be written back, so neither `final` nor a transplant may use it. */
function capturedField(dice: Dice): Field {
  const name = dice.name("f");
  const next = valueOffer(ACCESS.everything, "number", (scope) => number(16)`this.${name}.add(${within(scope, "number", 16)})`);
  const closures = "((total) => ({ add: (more) => (total = (total + more) & 65535), peek: () => total }))(this.id & 7)";
  return {
    ...simpleField(name, closures, [next, next, plainValue(`this.${name}.peek()`, "number", 16, ACCESS.everything)]),
    shown: [],
  };
}
