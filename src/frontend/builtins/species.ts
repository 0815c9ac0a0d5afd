// Which class an array's methods make their results of.
import type { AnyFunction } from "../../reflect/inspector.js";
import { findProperty, prototypesOf } from "../../reflect/lookup.js";
import { isPlainArray } from "../heap/array-kinds.js";
import { accessTo } from "../heap/arrays.js";
import { getProperty, methodOf } from "../heap/properties.js";
import type { Lowering } from "../lowering.js";
import { isLiveObject, isNullish, known } from "../values/values.js";
import type { Value } from "../values/values.js";

/** Undefined if it is the built-in class. */
export function speciesOf(l: Lowering, array: Value): AnyFunction | undefined {
  const element = accessTo(l, array)?.element;
  const [base, maker] = [(element?.maker ?? Array) as unknown as AnyFunction, methodOf(array, "constructor")];
  if (maker === base || typeof maker !== "function" || !(element || isPlainArray(array))) return undefined;
  const getter = findProperty(maker, Symbol.species)?.get;
  const isBuiltIn = getter && (l.block.model.reflector.codeOf(getter)?.script.file.startsWith("node:") ?? true);
  const species = isBuiltIn ? known(getter.call(maker)) : getProperty(l, known(maker), known(Symbol.species));
  if (isNullish(species) || (species.kind === "known" && species.value === base)) return undefined;
  return isLiveObject(species) && prototypesOf(species.value).includes(base)
    ? (species.value as AnyFunction)
    : l.refuseValue(species, `The species of ${maker.name} must be ${base.name} or a subclass of it`, `Return ${base.name}.`);
}

/** The prototype of what `subarray` gives. A constructor would have to run on a buffer, which hardware lacks. */
export function viewPrototype(l: Lowering, array: Value): object {
  const base = accessTo(l, array)!.element!.maker;
  const species = speciesOf(l, array);
  if (!species || species.prototype === Buffer.prototype) return (species ?? base).prototype as object;
  const levels = prototypesOf(species);
  for (const level of levels.slice(0, levels.indexOf(base)) as AnyFunction[]) {
    const definition = l.block.model.reflector.codeOf(level)?.definition;
    const hasOnlyMethods =
      definition?.type === "ClassExpression" &&
      definition.body.body.every(
        (member) =>
          member.type === "StaticBlock" || member.static || (member.type === "MethodDefinition" && member.kind !== "constructor"),
      );
    if (!hasOnlyMethods)
      l.refuse(
        `subarray() would run the constructor of ${level.name}`,
        `Give the class \`static get [Symbol.species]() { return ${base.name}; }\`.`,
      );
  }
  return species.prototype as object;
}
