// Whether a function is in strict mode. The engine shows that only for a plain function, so the text around it must tell.
import type * as ast from "acorn";
import type { AnyFunction } from "./inspector.js";
import type { Code } from "./reflector.js";
import type { Script } from "./script.js";
import { isFunctionNode, parseScript, walk } from "./syntax.js";
import type { Definition } from "./syntax.js";

type Span = Pick<ast.Node, "start" | "end">;

const WHOLE: readonly Span[] = [{ start: -1, end: Infinity }];
const spans = new WeakMap<Script, readonly Span[] | undefined>();

function beginsStrictMode(node: ast.AnyNode): boolean {
  if (node.type === "ClassExpression" || node.type === "ClassDeclaration") return true;
  const block = isFunctionNode(node) ? node.body : node.type === "Program" ? node : undefined;
  const statements = block?.type === "BlockStatement" || block?.type === "Program" ? block.body : [];
  return statements.some((statement) => "directive" in statement && statement.directive === "use strict");
}

/** Undefined for the text of an `eval`, which has the mode of its caller. */
function strictSpans({ file, loaded: { text, isModule } }: Script): readonly Span[] | undefined {
  if (isModule || /^\s*(["'])use strict\1;/.test(text)) return WHOLE;
  const program = file || text.startsWith("(function anonymous(") ? parseScript(text) : undefined;
  if (!program) return undefined;
  const found: Span[] = [];
  walk(program, (node) => {
    if (beginsStrictMode(node)) found.push({ start: node.start, end: node.end });
    return !beginsStrictMode(node);
  });
  return found;
}

/** Only a plain function that is not strict lets its `caller` be read. */
function showsCaller(fn: AnyFunction): boolean {
  try {
    void fn.caller;
    return true;
  } catch {
    return false;
  }
}

export function isSloppy({ node, code, origin }: Readonly<{ node: Definition; code: Code; origin: AnyFunction }>): boolean {
  if (beginsStrictMode(node)) return false;
  if (node === code.definition && showsCaller(origin)) return true;
  if (!spans.has(code.script)) spans.set(code.script, strictSpans(code.script));
  const at = code.offsetOf(node.body);
  return spans.get(code.script)?.every(({ start, end }) => at <= start || at >= end) ?? showsCaller(origin);
}
