import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as mapping from "@jridgewell/trace-mapping";
import type { SourcePosition } from "./diagnostics.js";

const OWN_FOLDER = fileURLToPath(new URL("..", import.meta.url));
const FRAME = /^\s*at (?:async )?(?:[^(]* \()?(.+):(\d+):(\d+)\)?$/;
const FRAMES_KEPT = 6;

/** Where a call came from. Cheap to take: the stack is only formatted if the position is asked for. */
export class CallSite {
  private readonly trace: { stack?: string } = {};

  constructor() {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES_KEPT;
    Error.captureStackTrace(this.trace, CallSite);
    Error.stackTraceLimit = limit;
  }

  get position(): SourcePosition | undefined {
    return positionInStack(this.trace.stack);
  }
}

/** The innermost frame that belongs neither to Node nor to Graft. */
export function positionInStack(stack: string | undefined): SourcePosition | undefined {
  for (const frame of stack?.split("\n") ?? []) {
    const [, place, line, column] = FRAME.exec(frame) ?? [];
    if (!place || place.startsWith("node:")) continue;
    const file = pathOfScript(place);
    if (!isOwnFile(file)) return inSource({ file, line: Number(line), column: Number(column) });
  }
  return undefined;
}

/** The library is loaded before Node is told to read source maps, so a stack has the lines of its JavaScript. */
function inSource(position: SourcePosition): SourcePosition {
  const { file, line, column } = position;
  if (!isInGraft(file) || !file.endsWith(".js")) return position;
  const { TraceMap, originalPositionFor } = createRequire(import.meta.url)("@jridgewell/trace-mapping") as typeof mapping;
  const map = new TraceMap(readFileSync(`${file}.map`, "utf8"), pathToFileURL(file).href);
  const original = originalPositionFor(map, { line, column: column - 1 });
  return original.source ? { file: fileURLToPath(original.source), line: original.line, column: original.column + 1 } : position;
}

export function pathOfScript(url: string): string {
  return url.startsWith("file:") ? fileURLToPath(url) : url;
}

export const isInGraft = (file: string): boolean => file.startsWith(OWN_FOLDER);

/** Whether a file is part of Graft itself. Its library of components counts as a user's code. */
export function isOwnFile(file: string): boolean {
  return file.startsWith(OWN_FOLDER) && !file.startsWith("library", OWN_FOLDER.length);
}
