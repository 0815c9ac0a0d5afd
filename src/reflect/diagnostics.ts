import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { isAbsolute, relative } from "node:path";
import type { codeFrameColumns } from "@babel/code-frame";

/** A place in a user's file. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A further place that explains a diagnostic: a caller, a second driver, a hop of a loop. */
export interface Note {
  readonly message: string;
  readonly position?: SourcePosition | undefined;
}

export interface Diagnostic extends Note {
  readonly notes?: readonly Note[] | undefined;
  /** The way out. */
  readonly hint?: string | undefined;
  /** The file's text, where reading it again as UTF-8 would not give it. */
  readonly sourceText?: string | undefined;
}

/** A failure that Graft can explain. Its message is complete, so it needs no stack trace. */
export class GraftError extends Error {
  override name = "GraftError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(problem: string | Diagnostic | readonly Diagnostic[], options?: ErrorOptions) {
    const diagnostics = typeof problem === "string" ? [{ message: problem }] : [problem].flat();
    super(diagnostics.map(formatDiagnostic).join("\n\n"), options);
    this.diagnostics = diagnostics;
  }
}

/** A wrong argument or option, as opposed to a fault in the model. */
export class UsageError extends GraftError {
  override name = "UsageError";
}

export function formatPosition({ file, line, column }: SourcePosition): string {
  const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return `${nearby.startsWith("..") ? file : nearby}:${line}:${column}`;
}

export function formatDiagnostic({ message, position, notes = [], hint, sourceText }: Diagnostic): string {
  const lines = [position ? `${formatPosition(position)}: ${message}` : message];
  const frame = position && codeFrame(position, sourceText);
  if (frame) lines.push(frame);
  for (const note of notes) lines.push(`  ${note.message}${note.position ? ` (${formatPosition(note.position)})` : ""}`);
  if (hint) lines.push(`  hint: ${hint}`);
  return lines.join("\n");
}

/** Minified packages have lines that would fill the terminal. */
const LONGEST_FRAMED_LINE = 400;

function codeFrame({ file, line, column }: SourcePosition, text: string | undefined = readSource(file)): string | undefined {
  const shown = text?.split(/\r\n|[\n\r]/).slice(Math.max(0, line - 2), line + 1);
  if (text === undefined || !shown?.length || shown.some((row) => row.length > LONGEST_FRAMED_LINE)) return undefined;
  // Loaded on demand, to keep it out of the start-up of runs that succeed.
  const library = createRequire(import.meta.url)("@babel/code-frame") as { codeFrameColumns: typeof codeFrameColumns };
  return library.codeFrameColumns(text, { start: { line, column } }, { linesAbove: 1, linesBelow: 1 });
}

function readSource(file: string): string | undefined {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return undefined;
  }
}
