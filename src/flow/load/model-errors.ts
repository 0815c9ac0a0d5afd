// Explains what goes wrong while a model is loaded or built.
import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { inspect } from "node:util";
import { positionInStack } from "../../reflect/call-site.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";

const LOADER_FRAMES = /^.*[\\/]node_modules[\\/]tsx[\\/].*$/gm;
const RESOLUTION_CODE = /^(ERR_.*(MODULE|PACKAGE|IMPORT|REQUIRE|EXTENSION)|MODULE_NOT_FOUND)/;

/** Gives what a model's code threw the line that it came from. A `GraftError` of the model's own is complete as it is. */
export function explainThrown(thrown: unknown, when: string): GraftError {
  const stack = stackOf(thrown);
  const position = positionInStack(stack);
  if (!(thrown instanceof GraftError)) {
    const message = thrown instanceof Error ? String(thrown) : `Uncaught ${inspect(thrown)}`;
    return new GraftError({ message: `${message} (${when})`, position }, { cause: thrown });
  }
  const isModelsOwn = positionInStack(/^ +at .*/m.exec(stack)?.[0]) !== undefined;
  if (isModelsOwn || thrown instanceof UsageError) return thrown;
  return new GraftError(thrown.diagnostics.map((diagnostic) => ({ position, ...diagnostic })));
}

/** `file` is the model as the user named it, and `path` is where it is. */
export async function explainLoadFailure(error: unknown, file: string, path: string): Promise<GraftError> {
  if (!(error instanceof Error) || error instanceof GraftError) return explainThrown(error, `while loading ${file}`);
  const { message, code } = error as NodeJS.ErrnoException;
  const [, source, line, column, problem = ""] = /^Transform failed.*\n(.+?):(\d+):(\d+): ERROR: (.*)/.exec(message) ?? [];
  if (source) {
    const hint = problem.includes('"cjs"') ? 'Name the file .mts, or put "type": "module" in its package.json.' : undefined;
    return new GraftError({ message: problem, position: { file: source, line: Number(line), column: Number(column) + 1 }, hint });
  }
  const position = error instanceof SyntaxError ? (positionInHeading(error) ?? (await syntaxErrorIn(path))) : undefined;
  if (position) return new GraftError({ message, position });
  if (positionInStack(stackOf(error)) && !RESOLUTION_CODE.test(String(code)))
    return explainThrown(error, `while loading ${file}`);
  return new GraftError(`Cannot load ${file}: ${message.replace(/\nRequire stack:\n- (.*)[^]*/, ", required from $1")}`);
}

function stackOf(thrown: unknown): string {
  return thrown instanceof Error ? (thrown.stack ?? "").replace(LOADER_FRAMES, "") : "";
}

/** For CommonJS, Node starts the stack with the file, the line and a caret. */
function positionInHeading({ stack = "" }: Error): SourcePosition | undefined {
  const [, file = "", line, margin = ""] = /^(.+):(\d+)\n.*\n(\s*)\^/.exec(stack) ?? [];
  return isAbsolute(file) ? { file, line: Number(line), column: margin.length + 1 } : undefined;
}

/** For an ES module, Node's error does not say where the mistake is. */
async function syntaxErrorIn(file: string): Promise<SourcePosition | undefined> {
  if (!/\.m?js$/.test(file)) return undefined;
  const { parse } = await import("acorn");
  try {
    parse(readFileSync(file, "utf8"), { ecmaVersion: "latest", sourceType: "module" });
    return undefined;
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    return loc && { file, line: loc.line, column: loc.column + 1 };
  }
}
