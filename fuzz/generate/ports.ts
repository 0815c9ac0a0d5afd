import { code, joined, typed } from "../code.js";
import type { Code, Expression, Kind } from "../code.js";
import { below } from "./expressions.js";
import { ACCESS, valueOffer } from "./scope.js";
import type { Dice, Offer, Scope } from "./scope.js";

export type PortType = { readonly text: string } & (
  | { readonly form: "scalar"; readonly kind: Kind; readonly bits: number }
  | { readonly form: "array"; readonly element: PortType; readonly length: number }
  | { readonly form: "struct"; readonly fields: readonly (readonly [string, PortType])[] }
);

export const BOOL: PortType = { form: "scalar", text: "bool", kind: "boolean", bits: 0 };
/** Every module has an output of this type, which is wide enough to show its checksum. */
export const WORD: PortType = { form: "scalar", text: "uint(32)", kind: "number", bits: 32 };

export function integerType(dice: Dice, kind: Kind = "number"): PortType {
  const bits = dice.pick(kind === "number" ? [3, 8, 8, 16, 31, 32, 32, 32, 33, 52] : [7, 64, 64, 65, 100]);
  return { form: "scalar", text: `${kind === "bigint" ? "big" : ""}${dice.pick(["uint", "sint"])}(${bits})`, kind, bits };
}

export function anyType(dice: Dice, depth: number = 2): PortType {
  const compound = dice.has("compoundPorts") && 2 * depth;
  return dice.weighted<PortType>([
    [3, () => integerType(dice)],
    [1, () => BOOL],
    [dice.has("bigints") && 3, () => integerType(dice, "bigint")],
    [
      compound,
      () => {
        const [element, length] = [anyType(dice, 0), dice.between(1, 3)];
        return { form: "array", text: `array(${element.text}, ${length})`, element, length };
      },
    ],
    [
      compound,
      () => {
        const fields = ["valid", "input"].map((key) => [key, anyType(dice, depth - 1)] as const);
        return { form: "struct", text: `struct({ ${fields.map(([key, type]) => `${key}: ${type.text}`).join(", ")} })`, fields };
      },
    ],
  ]);
}

/** A value of the type, built from its scalars. */
export function valueOfType(type: PortType, scalar: (kind: Kind, bits: number) => Code): Code {
  if (type.form === "scalar") return scalar(type.kind, type.bits);
  if (type.form === "array")
    return code`[${joined(Array.from({ length: type.length }, () => valueOfType(type.element, scalar)))}]`;
  return code`{ ${joined(type.fields.map(([key, field]) => code`${key}: ${valueOfType(field, scalar)}`))} }`;
}

export function readOffers(type: PortType, whole: (scope: Scope) => Code): Offer[] {
  if (type.form === "scalar")
    return [valueOffer(ACCESS.locals, type.kind, (scope): Expression => typed(type.kind, type.bits)`${whole(scope)}`)];
  if (type.form === "array") return readOffers(type.element, (scope) => code`${whole(scope)}[${below(scope, type.length)}]`);
  return type.fields.flatMap(([key, field]) => readOffers(field, (scope) => code`${whole(scope)}.${key}`));
}

/** An expression for each scalar of a value. */
export function scalarsOf(type: PortType, whole: string): string[] {
  if (type.form === "scalar") return [whole];
  return type.form === "array"
    ? Array.from({ length: type.length }, (_, i) => scalarsOf(type.element, `${whole}[${i}]`)).flat()
    : type.fields.flatMap(([key, field]) => scalarsOf(field, `${whole}.${key}`));
}
