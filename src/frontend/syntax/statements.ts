import type * as ast from "acorn";
import { boundNames } from "../../reflect/syntax.js";
import { Snapshot } from "../host/host-values.js";
import type { Lowering } from "../lowering.js";
import { DEAD } from "../paths/flow.js";
import type { State, Target } from "../paths/flow.js";
import { Cell } from "../paths/store.js";
import { discardedResults } from "../recovery/hints.js";
import { isInBuiltin } from "../recovery/recovery.js";
import { Refusal } from "../refusal.js";
import { containsYield, resumesIn } from "../threads/suspension.js";
import { equals, truthy } from "../values/comparisons.js";
import { UNDEFINED } from "../values/values.js";
import type { Value } from "../values/values.js";
import { breakable, declareVariables, inScope } from "./blocks.js";
import { markUndeclared } from "./dead-zones.js";
import { executeLoop } from "./loops.js";
import { openScope } from "./variables.js";

/** After a refusal it goes on with the next statement, so that one run finds them all. */
export function execute(l: Lowering, node: ast.Statement, labels: readonly string[] = []): void {
  const before = l.state;
  if (!before || (l.sought && !resumesIn(l, node))) return;
  l.at(node);
  l.spend();
  try {
    perform(l, node, labels);
  } catch (thrown) {
    if (thrown === DEAD) return void (l.state = undefined);
    if (!(thrown instanceof Refusal) || thrown.weight === "fatal" || (l.recovery && isInBuiltin(l))) throw thrown;
    l.refusals.push(thrown);
    l.state = before;
    l.seeking = [];
  }
}

export function executeAll(l: Lowering, statements: readonly ast.Statement[]): void {
  for (const statement of statements) execute(l, statement);
}

function perform(l: Lowering, node: ast.Statement, labels: readonly string[]): void {
  switch (node.type) {
    case "ExpressionStatement":
      discardedResults.add(node.expression);
      return void l.evaluate(node.expression);
    case "VariableDeclaration":
      return declareVariables(l, node);
    case "BlockStatement":
      return inScope(
        l,
        node,
        () => node.body,
        () => executeAll(l, node.body),
      );
    case "IfStatement": {
      const { consequent, alternate } = node;
      if (resumesIn(l, consequent) || resumesIn(l, alternate))
        return execute(l, resumesIn(l, consequent) ? consequent : alternate!);
      return void l.branch(
        truthy(l, l.evaluate(node.test)),
        () => execute(l, consequent),
        () => void (alternate && execute(l, alternate)),
      );
    }
    case "ReturnStatement":
      l.write(l.frame!.result, node.argument ? l.evaluate(node.argument) : UNDEFINED);
      return l.jump(l.frame!.exit);
    case "BreakStatement":
    case "ContinueStatement":
      return l.jump(targetOf(l, node));
    case "ThrowStatement": {
      const value = l.evaluate(node.argument);
      l.at(node);
      return throwValue(l, value);
    }
    case "SwitchStatement":
      return executeSwitch(l, node, labels);
    case "TryStatement":
      return executeTry(l, node);
    case "LabeledStatement": {
      const all = [...labels, node.label.name];
      return l.withTarget((exit) => breakable(l, { labels: all, isPlainTarget: false, exit }, () => execute(l, node.body, all)));
    }
    case "ForStatement":
    case "ForOfStatement":
    case "ForInStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return executeLoop(l, node, labels);
    case "EmptyStatement":
    case "DebuggerStatement":
    case "FunctionDeclaration":
      return undefined;
    case "ClassDeclaration":
      return l.refuse("A class cannot be defined inside a process", "Move it to the top level of the file.");
    default:
      return l.refuse("A with statement does not compile to hardware");
  }
}

function targetOf(l: Lowering, { type, label }: ast.BreakStatement | ast.ContinueStatement): Target {
  const repeats = type === "ContinueStatement";
  const entry = l.frame!.breakables.findLast(
    ({ labels, isPlainTarget, repeat }) => (label ? labels.includes(label.name) : isPlainTarget) && (repeat || !repeats),
  )!;
  return repeats ? entry.repeat! : entry.exit;
}

function executeSwitch(l: Lowering, node: ast.SwitchStatement, labels: readonly string[]): void {
  const resumed = node.cases.find(({ consequent }) => consequent.some((statement) => resumesIn(l, statement)));
  if (l.frame!.activation && node.cases.some(({ test }) => test && containsYield(test)))
    l.refuse("A yield in a case label does not compile", "Yield before the switch.");
  const subject = resumed ? UNDEFINED : l.evaluate(node.discriminant);
  inScope(
    l,
    node,
    () => node.cases.flatMap(({ consequent }) => consequent),
    () =>
      l.withTarget((exit) => {
        if (!resumed) markUndeclared(l, node);
        const entries = resumed ? new Map([[resumed, l.state]]) : matchCases(l, node, subject, exit);
        l.state = undefined;
        breakable(l, { labels, isPlainTarget: true, exit }, () => {
          for (const clause of node.cases) {
            l.state = l.join(l.state, entries.get(clause));
            executeAll(l, clause.consequent);
          }
        });
      }),
  );
}

/** The state in which each clause is entered from the top. */
function matchCases(
  l: Lowering,
  { cases }: ast.SwitchStatement,
  subject: Value,
  exit: Target,
): Map<ast.SwitchCase, State | undefined> {
  const entries = new Map<ast.SwitchCase, State | undefined>();
  const start = l.alive;
  const constants = new Set<unknown>();
  let allDistinct = true;
  for (const clause of cases) {
    if (!clause.test || !l.state) continue;
    const label = l.evaluate(clause.test);
    const matches = equals(l, subject, label, true);
    // Distinct constants exclude each other, so a clause need not test that the earlier ones failed.
    allDistinct &&= label.kind === "known" && !label.parameter && !constants.has(label.value) && l.state.store === start.store;
    if (label.kind === "known") constants.add(label.value);
    entries.set(clause, l.restrict(allDistinct ? start : l.state, matches));
    l.state = l.restrict(l.state, l.graph.not(matches));
  }
  const fallback = cases.find(({ test }) => !test);
  if (fallback) entries.set(fallback, l.state);
  else if (l.state) exit.arrivals.push(l.state);
  return entries;
}

export function throwValue(l: Lowering, value: Value): void {
  const handler = l.handlers.at(-1);
  if (handler) {
    l.write(handler.thrown, value);
    return l.jump(handler.target);
  }
  const site = l.site(
    "fault",
    new Snapshot(l).decoder([value], ([thrown]) => thrown),
  );
  l.unwind(0);
  if (l.state) l.report(site);
  return void (l.state = undefined);
}

function executeTry(l: Lowering, node: ast.TryStatement): void {
  const { finalizer } = node;
  if (!finalizer) return executeCatching(l, node);
  if (l.frame!.activation && containsYield(finalizer))
    l.refuse("A yield in a finally block does not compile", "Yield after the try statement.");
  const { scope, frame } = l;
  const [handlerCount, breakableCount] = [l.handlers.length, frame!.breakables.length];
  l.cleanups.push(() => {
    const [handlers, breakables] = [l.handlers.splice(handlerCount), frame!.breakables.splice(breakableCount)];
    try {
      // A `return` inside the block may be abandoned in its turn.
      const result = l.read(frame!.result);
      l.within(scope, () => execute(l, finalizer), frame);
      if (l.state) l.write(frame!.result, result);
    } finally {
      l.handlers.push(...handlers);
      frame!.breakables.push(...breakables);
    }
  });
  try {
    executeCatching(l, node);
  } finally {
    l.cleanups.pop();
  }
  execute(l, finalizer);
}

function executeCatching(l: Lowering, { block, handler }: ast.TryStatement): void {
  if (!handler) return execute(l, block);
  const thrown = new Cell("");
  const runHandler = (): void =>
    l.within(openScope(l, handler), () => {
      for (const name of boundNames(handler.param ?? null)) l.scope!.declare(name);
      if (handler.param && !l.sought) l.bind(handler.param, l.read(thrown), true);
      execute(l, handler.body);
    });
  if (resumesIn(l, handler)) return runHandler();
  return l.withTarget((done) => {
    l.withTarget((target) => {
      l.handlers.push({ target, thrown });
      try {
        execute(l, block);
      } finally {
        l.handlers.pop();
      }
      l.jump(done);
    });
    if (l.state) runHandler();
  });
}
