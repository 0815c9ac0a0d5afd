// `#private` members. They are kept under their names, so this checks that a name belongs to the class that uses it.
import type * as ast from "acorn";
import { prototypeOf, prototypesOf } from "../../reflect/lookup.js";
import { staticKey } from "../../reflect/syntax.js";
import { isPrivateName } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { test } from "../values/comparisons.js";
import { isFixed, isLiveObject, optionsOf } from "../values/values.js";
import type { Closure, Temporary, Value } from "../values/values.js";
import { classOf, closureOf, isUnfinished } from "./live-classes.js";
import type { LiveClass } from "./live-classes.js";

type Member = ast.MethodDefinition | ast.PropertyDefinition;

/** The classes of an object that declare a private name, each with its members of that name. */
function declarersOf(l: Lowering, object: Value, key: string): [LiveClass, Member[]][] {
  const prototype = object.kind === "temporary" ? object.prototype : isLiveObject(object) ? prototypeOf(object.value) : null;
  return (prototype ? prototypesOf(prototype) : []).flatMap((level): [LiveClass, Member[]][] => {
    const found = Object.hasOwn(level, "constructor") ? classOf(l, level.constructor) : undefined;
    const members = (found?.members ?? []).filter(
      (member): member is Member =>
        member.type !== "StaticBlock" && !member.static && staticKey(member.key, member.computed) === key,
    );
    return members.length > 0 ? [[found!, members]] : [];
  });
}

export function requireOneDeclaration(l: Lowering, object: Temporary, key: string): void {
  if (declarersOf(l, object, key).length > 1) l.refuse(`Two classes of this object both declare ${key}`, "Rename one of them.");
}

function privateMember(l: Lowering, object: Temporary, key: string, isSetter: boolean): [Closure, string] | undefined {
  requireOneDeclaration(l, object, key);
  const [found, members = []] = declarersOf(l, object, key)[0] ?? [];
  const member = members.find((each) => each.type === "MethodDefinition" && (each.kind === "set") === isSetter);
  return member?.type === "MethodDefinition" && !isUnfinished(object, found!)
    ? [closureOf(found!, member.value), member.kind]
    : undefined;
}

/** A `#method` or `#getter` of an object that the process made. */
export function privateMethodOf(l: Lowering, object: Temporary, key: string): Value {
  const [method, kind] =
    privateMember(l, object, key, false) ??
    l.fail(`TypeError: Cannot read private member ${key} from an object whose class did not declare it`);
  return kind === "get" ? l.call(method, object, []) : method;
}

export function requirePublicKey(l: Lowering, key: Value): void {
  if (optionsOf(key).some((option) => isFixed(option) && typeof option.value === "string" && isPrivateName(option.value)))
    l.refuse("A key that looks like a #private name does not compile", "Leave the # out of the key.");
}

export function callPrivateSetter(l: Lowering, object: Temporary, key: string, value: Value): void {
  const [setter] = privateMember(l, object, key, true) ?? l.fail(`TypeError: Cannot write private member ${key} of this object`);
  l.call(setter, object, [value]);
}

/** Another class's member of the same name is not the one that the running code means. Nor can a method be replaced. */
export function guardPrivateUse(l: Lowering, holder: Value, key: string, isWrite: boolean): void {
  const isWrong = (object: Value): boolean => {
    const declarers = declarersOf(l, object, key);
    const isUsable = ([{ code }, members]: [LiveClass, Member[]]): boolean =>
      code.encloses(l.frame!.code) && !(isWrite && members.some((member) => "kind" in member && member.kind === "method"));
    return declarers.length > 0 && !declarers.some(isUsable);
  };
  l.guard(test(l, holder, isWrong), `TypeError: Cannot ${isWrite ? "write" : "read"} private member ${key} of this object`);
}
