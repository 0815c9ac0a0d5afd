// Values that only the host can compute. The hardware sends the integers in them, and the host does the rest.
import type { Node } from "../../ir/program.js";
import { blameModel } from "../../reflect/internal-error.js";
import { findProperty, listSymbols, ownProperty, prototypeOf } from "../../reflect/lookup.js";
import { Part } from "../../sim/construction.js";
import { MISSING, materialise } from "../facts/shape.js";
import { ARGUMENTS_PROTOTYPE, namedKeysOf } from "../heap/array-kinds.js";
import { accessTo, possibleElements } from "../heap/arrays.js";
import { getProperty, hasMember, keysOf, methodOf } from "../heap/properties.js";
import { ERROR_KEYS, isError, isPrivateName, listedKeys, newArray, ownKeys } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import { nodeOf } from "../values/choose.js";
import { test } from "../values/comparisons.js";
import { CALLED_BY_CONSOLE, checkHostCalls, forConsole, forJson, isSentAsItIs } from "../values/conversions.js";
import type { Replacer } from "../values/conversions.js";
import { isMinusZero } from "../values/negative-zero.js";
import {
  HOLE,
  UNDEFINED,
  fromInteger,
  isFixed,
  isLiveObject,
  isObjectValue,
  isNullish,
  known,
  optionsOf,
  scalarTypeOf,
} from "../values/values.js";
import type { Known, Decoder, Temporary, Value } from "../values/values.js";
import { textRefusal } from "./on-host.js";

type Build = Decoder["build"];

const DEEPEST_COPY = 8;
const MOST_SENT = 2048;
const MOST_CAPTURED = 500_000;

function argumentsOf(..._: unknown[]): IArguments {
  // eslint-disable-next-line prefer-rest-params -- the object itself is wanted
  return arguments;
}

/** Takes copies of values as they are at this point of the process. */
export class Snapshot {
  private readonly nodes = new Set<Node>();
  private captured = 0;
  private usesBigint = false;
  /** The methods that the host may call on the value that is being copied. */
  private calls: readonly (string | symbol)[] = [];

  /** If `shared` is given, the model's own objects are added to it and passed as they are. */
  constructor(
    private readonly l: Lowering,
    private readonly shared?: object[],
    private readonly replace?: Replacer,
    private readonly keepsZeroSigns: boolean = false,
  ) {}

  decoder(values: readonly Value[], combine: (values: unknown[]) => unknown, calls: readonly string[] = []): Decoder {
    this.calls = this.replace === forConsole ? CALLED_BY_CONSOLE : calls;
    const builds = values.map((value) => this.captureAt("", value, 0));
    if (this.nodes.size > MOST_SENT)
      this.l.refuse(
        `This sends more than ${MOST_SENT} integers to the host at once`,
        "Print it in a final process or a transplant.",
      );
    const build: Build = (read) => {
      const parts = builds.map((part) => part(read));
      try {
        return combine(parts);
      } catch (thrown) {
        throw blameModel(thrown);
      }
    };
    return { nodes: [...this.nodes], build, usesBigint: this.usesBigint };
  }

  private send(node: Node): Node {
    this.nodes.add(node);
    return node;
  }

  private captureAt(key: string, value: Value, depth: number): Build {
    const [copied, outer] = [this.replace?.(this.l, value, key) ?? value, this.calls];
    const further = checkHostCalls(this.l, copied, outer);
    if (further.length > 0) this.calls = [...new Set([...outer, ...further])];
    const build = this.capture(copied, depth);
    this.calls = outer;
    return build;
  }

  private capture(value: Value, depth: number): Build {
    const { l } = this;
    // An object that is reached by many routes is copied for each, so a few objects can make millions of values.
    if (++this.captured > MOST_CAPTURED)
      l.refuse(`This sends more than ${MOST_CAPTURED} values to the host at once`, "Pass the fields that matter.");
    if (depth > DEEPEST_COPY) l.refuse("This object is nested too deeply to send to the host", "Pass the fields that matter.");
    this.usesBigint ||= scalarTypeOf(value) === "bigint";
    switch (value.kind) {
      case "scalar": {
        const node = this.send(value.node);
        const isMinus = this.keepsZeroSigns && value.zeroSign ? isMinusZero(l.graph, value) : l.graph.false;
        if (isMinus.op === "constant") return (read) => fromInteger(value.type, read(node));
        this.send(isMinus);
        return (read) => (read(isMinus) ? -0 : fromInteger(value.type, read(node)));
      }
      case "choice": {
        const index = this.send(value.index);
        const options = value.options.map((option) => this.capture(option, depth));
        return (read) => options[Number(read(index))]!(read);
      }
      case "host":
        for (const node of value.decoder.nodes) this.send(node);
        this.usesBigint ||= !value.type && !!value.decoder.usesBigint;
        return value.decoder.build;
      case "temporary":
        if (value.isArray) return this.copyArray(value, value.prototype, depth);
        if (this.shared && ownKeys(l, value).some(isPrivateName))
          l.refuse("An object with #private fields that the process made cannot be sent to the host", "Pass plain data.");
        if (isError(value)) return this.copyError(value, depth);
        return this.copy(value, this.entriesOf(value, listedKeys(l, value)), depth);
      case "known":
        if (value === HOLE) return () => MISSING;
        if (value.parameter) return this.capture({ kind: "scalar", type: "number", node: nodeOf(l.graph, value) }, depth);
        return isLiveObject(value) ? this.captureLive(value, depth) : () => value.value;
      default:
        return l.refuseValue(
          value,
          "A function or generator that the process made cannot be sent to the host",
          "Pass plain data.",
        );
    }
  }

  private captureLive(live: Value & { value: object }, depth: number): Build {
    const { l } = this;
    const object = live.value;
    this.shared?.push(object);
    if (this.shared || object instanceof Part || isSentAsItIs(object)) {
      l.block.sentWhole.add(object);
      return () => object;
    }
    const prototype = prototypeOf(object)!;
    if (accessTo(l, live)) return this.copyArray(live, prototype, depth);
    if (Object.prototype.toString.call(object) !== "[object Object]")
      l.refuse(`${l.block.model.nameOf(object)} cannot be printed from hardware`);
    // The console names an accessor without running it, and shows the properties whose keys are symbols.
    const isShownAsItIs = (key: string | symbol): boolean =>
      this.replace === forConsole && (typeof key === "symbol" || !("value" in findProperty(object, key)!));
    const symbols = this.replace === forConsole ? listSymbols(object) : [];
    if (symbols.length > 0) l.block.sentWhole.add(object);
    const keys = keysOf(l, live);
    const hidden = this.calls.find((key) => typeof key === "string" && !keys.includes(key) && ownProperty(object, key));
    if (hidden)
      l.refuse(
        `${l.block.model.nameOf(object)} is sent to the host without ${String(hidden)}, which is not enumerable`,
        "Pass the fields that matter.",
      );
    const build = this.copy(
      { prototype, isArray: false, element: undefined },
      keys.map((key) => [key, isShownAsItIs(key) ? UNDEFINED : getProperty(l, live, known(key))]),
      depth,
    );
    const asTheyAre = Object.fromEntries(
      [...keys, ...symbols].filter(isShownAsItIs).map((key) => [key, findProperty(object, key)!]),
    );
    return (read) => Object.defineProperties(build(read), asTheyAre);
  }

  private entriesOf(object: Temporary, keys: readonly string[]): [string, Value][] {
    return keys.map((key) => [key, this.l.read(object.properties.get(key)!)]);
  }

  private copyError(error: Temporary, depth: number): Build {
    const keys = listedKeys(this.l, error);
    const visible = this.copy(error, this.entriesOf(error, keys), depth);
    const hidden = this.copy(
      error,
      this.entriesOf(
        error,
        ERROR_KEYS.filter((key) => error.properties.has(key) && !keys.includes(key)),
      ),
      depth,
    );
    return (read) => {
      const parts = hidden(read) as Error;
      const made = new Error(
        Object.hasOwn(parts, "message") ? parts.message : undefined,
        Object.hasOwn(parts, "cause") ? { cause: parts.cause } : {},
      );
      return Object.assign(Object.setPrototypeOf(made, error.prototype) as Error, visible(read));
    };
  }

  private copyArray(array: Value, prototype: object | null, depth: number): Build {
    const { l } = this;
    const access = accessTo(l, array)!;
    const { count, element } = access;
    const builds = possibleElements(l, access).map((value, i) => this.captureAt(String(i), value, depth + 1));
    const fields = namedKeysOf(array).map((key): [string, Build] => {
      const value = array.kind === "temporary" ? l.read(array.properties.get(key)!) : getProperty(l, array, known(key));
      return [key, this.captureAt(key, value, depth + 1)];
    });
    if (count.op !== "constant") this.send(count);
    return (read) => {
      const present = count.op === "constant" ? builds : builds.slice(0, Number(read(count)));
      const entries = [...Object.entries(present), ...fields].map(([key, build]): [string, unknown] => [key, build(read)]);
      if (prototype === ARGUMENTS_PROTOTYPE) return argumentsOf(...entries.map(([, value]) => value));
      return materialise({ prototype, isArray: true, element }, entries);
    };
  }

  private copy(form: Parameters<typeof materialise>[0], entries: [string, Value][], depth: number): Build {
    const builds = entries.map(([key, value]): [string, Build] => [key, this.captureAt(key, value, depth + 1)]);
    return (read) =>
      materialise(
        form,
        builds.map(([key, build]) => [key, build(read)]),
      );
  }
}

export function guardSymbols(l: Lowering, value: Value, when: Node = l.graph.true): void {
  const isSymbol = test(l, value, (option) => isFixed(option) && typeof option.value === "symbol");
  l.guard(l.graph.and(when, isSymbol), "TypeError: Cannot convert a Symbol value to a string");
}

/** A copy for `JSON.stringify`, in which each object that has a `toJSON` has been replaced already. A replacer makes `calls`. */
export function jsonCopy(l: Lowering, value: Value, calls: readonly string[] = []): Value {
  if (!optionsOf(value).some(isObjectValue)) return value;
  const decoder = new Snapshot(l, undefined, forJson).decoder([value], ([copy]) => copy, calls);
  return { kind: "host", type: undefined, decoder, refusal: textRefusal(l) };
}

/** Runs an object's own `toString` in hardware, where the state that it reads is. */
export function printable(l: Lowering, value: Value): Value {
  return l.each(value, (option) => {
    if (option.kind !== "temporary" && !isLiveObject(option)) return option;
    if (hasMember(option, Symbol.toPrimitive)) l.refuse("Symbol.toPrimitive does not compile", "Define toString().");
    if (option.kind === "temporary" && option.properties.has("toString")) return ownText(l, option);
    const method = methodOf(option, "toString");
    if (!method && hasMember(option, "toString")) return ownText(l, option);
    if (!method && !hasMember(option, "valueOf") && !(option.kind === "temporary" && option.properties.has("valueOf")))
      l.fail("TypeError: Cannot convert object to primitive value");
    if (method === Array.prototype.toString)
      return overridesJoin(option) ? l.callMethod(option, "join", []) : withPrintableElements(l, option);
    if (method === Object.prototype.toString) {
      if (!hasMember(option, Symbol.toStringTag)) return known("[object Object]");
      return l.each(getProperty(l, option, known(Symbol.toStringTag)), (tag) =>
        tag.kind === "host"
          ? l.refuseValue(tag, "")
          : known(`[object ${tag.kind === "known" && typeof tag.value === "string" ? tag.value : "Object"}]`),
      );
    }
    const { reflector } = l.block.model;
    return typeof method === "function" &&
      (reflector.codeOf(method as () => string) ?? reflector.boundCall(method as () => string))
      ? ownText(l, option)
      : option;
  });
}

function ownText(l: Lowering, object: Value): Value {
  return l.each(l.callMethod(object, "toString", []), (text) => {
    if (isObjectValue(text)) l.refuse("This toString() gives an object", "Return a string.");
    // `join` would leave these out.
    return isNullish(text) ? known(String((text as Known).value)) : text;
  });
}

/** An array's `toString` calls its `join`, which a subclass may have replaced. */
export function overridesJoin(array: Value): boolean {
  const join = methodOf(array, "join");
  return typeof join === "function" && join !== Array.prototype.join && join !== Uint8Array.prototype.join;
}

/** For `join`, and for an array's `toString`. */
export function withPrintableElements(l: Lowering, array: Value): Value {
  const access = accessTo(l, array);
  if (!access || access.element) return array;
  const elements = possibleElements(l, access);
  elements.forEach((element, i) => guardSymbols(l, element, l.graph.lt(l.graph.constant(i), access.count)));
  const isObject = (element: Value): boolean => optionsOf(element).some(isObjectValue);
  const printed = elements.map((element, i) =>
    isObject(element)
      ? l.branch(
          l.graph.lt(l.graph.constant(i), access.count),
          () => printable(l, element),
          () => HOLE,
        )
      : element,
  );
  return newArray(l, printed, undefined, access.count);
}
