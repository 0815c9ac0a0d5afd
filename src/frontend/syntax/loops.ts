import type * as ast from "acorn";
import { ARRAY_METHODS } from "../builtins/prelude.js";
import { isPlainArray } from "../heap/array-kinds.js";
import { accessTo } from "../heap/arrays.js";
import { enumerableKeys } from "../heap/listing.js";
import { getProperty } from "../heap/properties.js";
import { newArray } from "../heap/temporaries.js";
import type { Lowering } from "../lowering.js";
import type { Target } from "../paths/flow.js";
import { iterableOrPoison } from "../recovery/operations.js";
import { containsYield, resumesIn } from "../threads/suspension.js";
import { truthy } from "../values/comparisons.js";
import { binary } from "../values/operators.js";
import { identityOf, isLiveObject, known, optionsOf } from "../values/values.js";
import type { GeneratorCall, Known, Value } from "../values/values.js";
import { breakable, declareVariables, inScope } from "./blocks.js";
import { evaluateSubject } from "./dead-zones.js";
import { iterable, markUsed, yieldEach } from "./iteration.js";
import { repeat } from "./repeat.js";
import type { Iteration } from "./repeat.js";
import { createsClosures, declarationsOf } from "./scope.js";
import type { Scope } from "./scope.js";
import { countingTestOf, iterationsLeft } from "./trip-count.js";
import { declare, initialise, openScope, scopeForNextIteration } from "./variables.js";

type CountedLoop = ast.ForStatement | ast.WhileStatement | ast.DoWhileStatement;
type ElementLoop = ast.ForOfStatement | ast.ForInStatement;

/** Runs one iteration's body, so that `continue` ends it. */
type RunBody = (body: () => void) => void;

export function executeLoop(l: Lowering, node: CountedLoop | ElementLoop, labels: readonly string[]): void {
  l.withTarget((exit) => {
    const runBody: RunBody = (body) =>
      l.withTarget((next) => breakable(l, { labels, isPlainTarget: true, exit, repeat: next }, body));
    l.within(openScope(l, node), () => {
      if (node.type === "ForOfStatement" || node.type === "ForInStatement") elementLoop(l, node, exit, runBody);
      else countedLoop(l, node, exit, runBody);
    });
  });
}

/** Leaves the loop on the paths where the test fails. Says whether that depends on run-time values. */
function exitUnless(l: Lowering, exit: Target, test: Value): boolean {
  const holds = truthy(l, test);
  l.branch(
    holds,
    () => {},
    () => l.jump(exit),
  );
  return holds.op !== "constant";
}

function countedLoop(l: Lowering, node: CountedLoop, exit: Target, runBody: RunBody): void {
  const { init, update } = node.type === "ForStatement" ? node : { init: undefined, update: undefined };
  const counting = node.type === "ForStatement" && !l.recovery ? countingTestOf(node) : undefined;
  let lastBound: unknown;
  let left = 0;
  const test = (): boolean => {
    if (!counting) return !!node.test && exitUnless(l, exit, l.evaluate(node.test));
    const counter = l.evaluate(counting.left);
    const bound = l.evaluate(counting.right);
    left = identityOf(bound) === lastBound ? iterationsLeft(counter, bound) : 0;
    lastBound = identityOf(bound);
    l.at(counting);
    return exitUnless(l, exit, binary(l, "<", counter, bound));
  };
  const iterate: Iteration = (scope, isRolled) => {
    l.within(scope, () => runBody(() => l.execute(node.body)));
    const next = isRolled || !l.state ? scope : scopeForNextIteration(l, scope);
    return l.within(next, () => {
      if (update && l.state && (!l.sought || resumesIn(l, update))) l.evaluate(update);
      return { scope: next, isOpenEnded: !!l.state && test(), iterationsLeft: left };
    });
  };
  declare(
    l,
    declarationsOf(node, () => (init ? [init] : [])),
  );
  if (l.sought && !resumesIn(l, init)) {
    iterate(l.scope!, true);
  } else {
    if (init?.type === "VariableDeclaration") declareVariables(l, init);
    else if (init) l.evaluate(init);
    // A closure that the first clause makes keeps the variables' first values.
    if (init && createsClosures(init))
      return l.within(scopeForNextIteration(l, l.scope!), () => (test(), repeat(l, node, iterate)));
    if (node.type !== "DoWhileStatement") test();
  }
  repeat(l, node, iterate);
}

function elementLoop(l: Lowering, node: ElementLoop, exit: Target, runBody: RunBody): void {
  const { left } = node;
  const visit = (element: () => Value): void =>
    runBody(() =>
      inScope(
        l,
        left.type === "VariableDeclaration" ? iterationOf(node) : left,
        () => [left],
        () => {
          const isDeclaration = left.type === "VariableDeclaration";
          if (!l.sought) l.bind(isDeclaration ? left.declarations[0]!.id : left, element(), isDeclaration && left.kind !== "var");
          l.execute(node.body);
        },
      ),
    );
  const [items, index, form] = [l.scope!.declare("#items"), l.scope!.declare("#index"), l.scope!.declare("#form")];
  const element = (): Value => getProperty(l, l.read(items), l.read(index));
  const test = (): boolean => exitUnless(l, exit, binary(l, "<", l.read(index), getProperty(l, l.read(items), known("length"))));
  /** `for…in` skips the elements that an array loses on the way, and the keys that were deleted before a checkpoint. */
  const isStillThere = (): Value =>
    l.each(l.read(form), (object) =>
      isPlainArray(object) || (isLiveObject(object) && l.block.model.design.resumption)
        ? binary(l, "in", element(), object)
        : known(true),
    );
  const iterate = (scope: Scope): ReturnType<Iteration> => {
    const next = (): Value =>
      l.each(l.read(form), (option) => {
        const { value: method } = option as Known;
        return method === "keys" ? l.read(index) : method === "entries" ? newArray(l, [l.read(index), element()]) : element();
      });
    if (node.type === "ForInStatement" && !l.sought) l.branch(truthy(l, isStillThere()), () => visit(element));
    else visit(next);
    l.write(index, binary(l, "+", l.read(index), known(1)));
    return { scope, isOpenEnded: test() };
  };
  if (resumesIn(l, node.body)) {
    iterate(l.scope!);
  } else {
    if (node.type === "ForOfStatement" && node.await) l.refuse("async code does not compile to hardware");
    const given = evaluateSubject(l, node);
    const subject = l.recovery ? iterableOrPoison(l, given, node.type === "ForInStatement") : given;
    // An array's own iterators become a loop over its indices, which a thread can yield in.
    const method = (["keys", "values", "entries"] as const).find(
      (name) => subject.kind === "generator" && subject.callee.origin === ARRAY_METHODS[name],
    );
    if (method) markUsed(l, subject as GeneratorCall);
    const source =
      node.type === "ForInStatement"
        ? enumerableKeys(l, subject)
        : method
          ? (subject as GeneratorCall).self
          : iterable(l, subject);
    if (!optionsOf(source).every((option) => accessTo(l, option))) {
      if (l.frame!.activation && containsYield(node.body))
        l.refuse("A thread cannot yield inside a loop over another generator", "Loop over an array or an index.");
      return void yieldEach(l, source, (value) => visit(() => value));
    }
    initialise(l, "#items", source);
    const mayLoseKeys = (option: Value): boolean =>
      isPlainArray(option) || (isLiveObject(option) && typeof option.value === "object");
    initialise(l, "#form", node.type === "ForInStatement" && optionsOf(subject).some(mayLoseKeys) ? subject : known(method));
    initialise(l, "#index", known(0));
    test();
  }
  return repeat(l, node, iterate);
}

const iterations = new WeakMap<ElementLoop, ast.AnyNode>();

/** Stands for one iteration of the loop, which has a scope of its own for the loop's variable. */
export function iterationOf(node: ElementLoop): ast.AnyNode {
  if (!iterations.has(node))
    iterations.set(node, { type: "BlockStatement", body: [node.body], start: node.body.start, end: node.body.end });
  return iterations.get(node)!;
}
