import { GraftError, type Diagnostic, type Note, type SourcePosition } from "../../reflect/diagnostics.js";

/** One reading of a file. */
export interface Source {
  readonly file: string;
  readonly text: string;
  /** The same for every path to one file. Text that came from no file has none. */
  readonly realPath?: string;
  readonly includedAt?: Place | undefined;
}

export interface Place {
  readonly source: Source;
  readonly line: number;
  readonly column: number;
}

type Details = Pick<Diagnostic, "notes" | "hint">;

export function positionOf(place: Place | undefined): SourcePosition | undefined {
  return place && { file: place.source.file, line: place.line, column: place.column };
}

/** The `include` statements that led to `source`, innermost first. */
export function includeChain(source: Source): Place[] {
  return source.includedAt ? [source.includedAt, ...includeChain(source.includedAt.source)] : [];
}

/** All of a diagnostic but its message. A filter from the command line has no place. */
export function describePlace(place: Place | undefined, { notes = [], hint }: Details = {}): Omit<Diagnostic, "message"> {
  const includes = place ? includeChain(place.source) : [];
  const includeNotes = includes.map((include): Note => ({ message: "included from here", position: positionOf(include) }));
  return { position: positionOf(place), sourceText: place?.source.text, notes: [...notes, ...includeNotes], hint };
}

export function errorAt(place: Place | undefined, message: string, details?: Details): GraftError {
  return new GraftError({ message, ...describePlace(place, details) });
}

/** Keeps a user's text short enough to quote in a message. */
export function excerpt(text: string): string {
  return text.length > 120 ? `${text.slice(0, 120)}…` : text;
}
