// What only the engine's debugger can tell about live values. An in-process session answers synchronously.
import type { Debugger, Runtime, Session } from "node:inspector";
import { createRequire } from "node:module";
import { GraftError } from "./diagnostics.js";

export type AnyFunction = (...args: never[]) => unknown;

export interface FunctionInternals {
  /** Absent for native and bound functions. */
  readonly location: Debugger.Location | undefined;
  /** Copies of the enclosing scopes, innermost first, without the global object. */
  readonly scopes: readonly Record<string, unknown>[];
  readonly bound: { readonly target: AnyFunction; readonly self: unknown; readonly args: unknown[] } | undefined;
}

const BOX_KEY = "graftsim.inspector";
const BOX = `globalThis[Symbol.for("${BOX_KEY}")]`;
const GROUP = "graftsim";

/** Open only while a model is being analysed, since an enabled debugger slows the program down. */
export class Inspector {
  private readonly session: Session;
  /** Values pass between this code and the debugger through here. */
  private readonly box: { value?: unknown } = {};
  private readonly boxId: string;
  private readonly contextId: number | undefined;
  private readonly scripts = new Map<string, Debugger.ScriptParsedEventDataType>();

  constructor() {
    const inspector = createRequire(import.meta.url)("node:inspector") as { Session: typeof Session };
    this.session = new inspector.Session();
    this.session.connect();
    this.session.on("Debugger.scriptParsed", ({ params }) => this.scripts.set(params.scriptId, params));
    this.post("Debugger.enable");
    Reflect.set(globalThis, Symbol.for(BOX_KEY), this.box);
    this.contextId = this.findContext();
    this.boxId = this.evaluate(BOX, this.contextId).objectId!;
  }

  /** Jest runs a test and all that it imports in a context of its own, with other globals. Undefined for Node's main context. */
  private findContext(): number | undefined {
    const holdsBox = (contextId: number | undefined): boolean => this.evaluate(BOX, contextId).objectId !== undefined;
    if (holdsBox(undefined)) return undefined;
    const contextIds: number[] = [];
    this.session.on("Runtime.executionContextCreated", ({ params }) => contextIds.push(params.context.id));
    this.post("Runtime.enable");
    this.post("Runtime.disable");
    const found = contextIds.findLast(holdsBox);
    if (found === undefined) throw new GraftError("Node's inspector cannot see the context in which Graft runs");
    return found;
  }

  private evaluate(expression: string, contextId: number | undefined, objectGroup?: string): Runtime.RemoteObject {
    return this.post<Runtime.EvaluateReturnType>("Runtime.evaluate", { expression, contextId, objectGroup }).result;
  }

  close(): void {
    this.session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(BOX_KEY));
  }

  /** Lets the engine free the values that have been looked at. */
  releaseObjects(): void {
    this.post("Runtime.releaseObjectGroup", { objectGroup: GROUP });
  }

  private post<T>(method: string, params?: object): T {
    let outcome: { error: Error | null; result: unknown } | undefined;
    this.session.post(method, params, (error, result) => (outcome = { error, result }));
    if (!outcome || outcome.error)
      throw new GraftError(`Node's inspector failed at ${method}: ${outcome?.error?.message ?? "no answer"}`);
    return outcome.result as T;
  }

  private remote(value: unknown): Runtime.RemoteObject {
    this.box.value = [value];
    return this.evaluate(`${BOX}.value[0]`, this.contextId, GROUP);
  }

  private local(remote: Runtime.RemoteObject): unknown {
    if (!remote.objectId && !remote.unserializableValue) return remote.value;
    const call = {
      objectId: this.boxId,
      functionDeclaration: "function (value) { this.value = value; }",
      arguments: [asArgument(remote)],
    };
    this.post("Runtime.callFunctionOn", call);
    return this.box.value;
  }

  private properties(value: object): Runtime.GetPropertiesReturnType & { privateProperties?: Runtime.PropertyDescriptor[] } {
    return this.post("Runtime.getProperties", { objectId: this.remote(value).objectId, ownProperties: true });
  }

  internals(fn: AnyFunction): FunctionInternals {
    const found = new Map(this.properties(fn).internalProperties?.map(({ name, value }) => [name, value!]));
    const read = <T>(name: string): T | undefined => (found.has(name) ? (this.local(found.get(name)!) as T) : undefined);
    const scopes = Array.from(read<ArrayLike<{ object: Record<string, unknown> }>>("[[Scopes]]") ?? [], (scope) => scope.object);
    const target = read<AnyFunction>("[[TargetFunction]]");
    return {
      location: found.get("[[FunctionLocation]]")?.value as Debugger.Location | undefined,
      scopes: scopes.slice(0, -1),
      bound: target && { target, self: read("[[BoundThis]]"), args: Array.from(read<unknown[]>("[[BoundArgs]]") ?? []) },
    };
  }

  /** An object's `#private` fields, methods and accessors. A name that two of its classes declare appears twice. */
  privateMembers(object: object): [string, PropertyDescriptor][] {
    const { privateProperties = [], internalProperties = [] } = this.properties(object);
    const members = privateProperties.map(({ name, value, get, set }): [string, PropertyDescriptor] => [
      name,
      value
        ? { value: this.local(value) }
        : { get: get && (this.local(get) as () => unknown), set: set && (this.local(set) as () => void) },
    ]);
    const methods = internalProperties.find(({ name }) => name === "[[PrivateMethods]]")?.value;
    for (const { name, value } of methods ? Array.from(this.local(methods) as { name: string; value: unknown }[]) : [])
      members.push([name, { value }]);
    return members;
  }

  /** Reads the internal slots of an object, such as `[[Target]]`. */
  slotsOf(object: object): <T>(name: string) => T | undefined {
    const found = new Map(this.properties(object).internalProperties?.map(({ name, value }) => [name, value!]));
    return <T>(name: string) => (found.has(name) ? (this.local(found.get(name)!) as T) : undefined);
  }

  instancesOf(prototype: object): object[] {
    const query = { prototypeObjectId: this.remote(prototype).objectId, objectGroup: GROUP };
    return this.local(this.post<Runtime.QueryObjectsReturnType>("Runtime.queryObjects", query).objects) as object[];
  }

  /** The value of an expression, as if it stood in the function's own text. A closure that it makes outlives the session. */
  evaluateIn(fn: AnyFunction, expression: string): unknown {
    return this.atEntry(fn, ({ callFrameId }) => {
      const { result, exceptionDetails } = this.post<Debugger.EvaluateOnCallFrameReturnType>("Debugger.evaluateOnCallFrame", {
        callFrameId,
        expression,
        objectGroup: GROUP,
      });
      if (exceptionDetails) throw new GraftError(`Node's inspector could not evaluate ${expression} in the function ${fn.name}`);
      return this.local(result);
    });
  }

  script(scriptId: string): {
    url: string;
    sourceMapUrl: string | undefined;
    text: string;
    firstLine: number;
    firstColumn: number;
    isModule: boolean;
  } {
    const { url = "", sourceMapURL, startLine = 0, startColumn = 0, isModule = false } = this.scripts.get(scriptId) ?? {};
    const { scriptSource } = this.post<Debugger.GetScriptSourceReturnType>("Debugger.getScriptSource", { scriptId });
    return {
      url,
      sourceMapUrl: sourceMapURL || undefined,
      text: scriptSource,
      firstLine: startLine,
      firstColumn: startColumn,
      isModule,
    };
  }

  hasScript(scriptId: string): boolean {
    return this.scripts.has(scriptId);
  }

  /** The `this` that an arrow function captured, which its list of scopes leaves out. */
  capturedThis(arrow: AnyFunction): unknown {
    return this.atEntry(arrow, (frame) => this.local(frame.this));
  }

  /** Assigns to a variable that `fn` has captured. */
  setCaptured(fn: AnyFunction, name: string, value: unknown): void {
    const scopesOutside =
      this.internals(fn)
        .scopes.toReversed()
        .findLastIndex((scope) => name in scope) + 1;
    const newValue = asArgument(this.remote(value));
    this.atEntry(fn, ({ callFrameId, scopeChain }) => {
      this.post("Debugger.setVariableValue", {
        callFrameId,
        scopeNumber: scopeChain.length - 1 - scopesOutside,
        variableName: name,
        newValue,
      });
    });
  }

  /** Calls `fn`, stops it before it has done anything, lets `look` see its frame, and abandons the call. */
  private atEntry<T>(fn: AnyFunction, look: (frame: Debugger.CallFrame) => T): T {
    let outcome: { value: T } | { error: unknown } | undefined;
    const onPause = ({ params }: { params: Debugger.PausedEventDataType }): void => {
      try {
        outcome = { value: look(params.callFrames.find((frame) => frame.functionName !== "get")!) };
      } catch (error) {
        outcome = { error };
      }
      this.session.post("Debugger.resume", { terminateOnResume: true });
    };
    // V8 gives an optional chain at the head of a loop the position 0, and then takes it for the function's entry.
    const location = Function.prototype.toString.call(fn).includes("?.") ? this.internals(fn).location : undefined;
    const atStart = location && this.post<{ breakpointId: string }>("Debugger.setBreakpoint", { location });
    const { breakpointId } = this.post<{ breakpointId: string }>("Debugger.setBreakpointOnFunctionCall", {
      objectId: this.remote(fn).objectId,
    });
    this.session.once("Debugger.paused", onPause);
    // Parameters are destructured before the breakpoint, so the arguments pause too. The timeout confines the termination.
    const isClass = /^class\b/.test(Function.prototype.toString.call(fn)) && Object.hasOwn(fn, "prototype");
    const call = `${isClass ? "new " : ""}(0, ${BOX}.value[0])(...Array(16).fill(new Proxy({}, { get() { debugger; } })))`;
    const isGenerator = Reflect.get(fn, Symbol.toStringTag) === "GeneratorFunction";
    const expression = isGenerator ? `${call}.next()` : call;
    this.session.post("Runtime.evaluate", { expression, contextId: this.contextId, timeout: 60_000 }, () => {});
    this.session.off("Debugger.paused", onPause);
    this.post("Debugger.removeBreakpoint", { breakpointId });
    if (atStart) this.post("Debugger.removeBreakpoint", { breakpointId: atStart.breakpointId });
    if (!outcome) throw new GraftError(`Node's inspector could not enter the function ${fn.name}`);
    if ("error" in outcome) throw outcome.error;
    return outcome.value;
  }
}

function asArgument({ objectId, unserializableValue, value }: Runtime.RemoteObject): Runtime.CallArgument {
  return objectId ? { objectId } : unserializableValue ? { unserializableValue } : { value: value as unknown };
}
