import { readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import type { EncodedSourceMap } from "@jridgewell/trace-mapping";
import { pathOfScript } from "./call-site.js";
import type { SourcePosition } from "./diagnostics.js";
import type { Inspector } from "./inspector.js";

/** The JavaScript that the engine loaded from one file, and the way back to the user's source. */
export class Script {
  readonly file: string;
  private readonly lineStarts: number[] = [0];
  private importedNames: ReadonlySet<string> | undefined;
  private map: TraceMap | null | undefined;

  constructor(readonly loaded: ReturnType<Inspector["script"]>) {
    this.file = decodePath(loaded.url);
    for (const { index, 0: ending } of loaded.text.matchAll(/\r\n|[\n\r\u2028\u2029]/g))
      this.lineStarts.push(index + ending.length);
  }

  /** Whether an `import` declaration in the file has this name. */
  imports(name: string): boolean {
    const clauses = (): string[] => this.loaded.text.match(/\bimport\b[\s\w$,]{0,200}(?:\{[^{}]*\}\s*)?from\b/g) ?? [];
    return (this.importedNames ??= new Set(clauses().flatMap((clause) => clause.split(/[\s,{}]+/)))).has(name);
  }

  /** Where `text` starts, given a line and column inside it as the engine counts them. */
  locate(text: string, line: number, column: number): number {
    const { firstLine, firstColumn } = this.loaded;
    const inside = (this.lineStarts[line - firstLine] ?? 0) + column - (line === firstLine ? firstColumn : 0);
    const start = this.loaded.text.lastIndexOf(text, inside);
    return start >= 0 ? start : inside;
  }

  positionAt(offset: number): SourcePosition {
    let line = 0;
    for (let beyond = this.lineStarts.length; beyond - line > 1;) {
      const middle = (line + beyond) >> 1;
      if (this.lineStarts[middle]! <= offset) line = middle;
      else beyond = middle;
    }
    const column = Math.max(0, offset - this.lineStarts[line]! + (line === 0 ? this.loaded.firstColumn : 0));
    line += this.loaded.firstLine + 1;
    if (this.map === undefined) this.map = this.readMap();
    const original = this.map && line > 0 ? originalPositionFor(this.map, { line, column }) : undefined;
    if (!original?.source) return { file: this.file || "<anonymous>", line, column: column + 1 };
    return { file: decodePath(original.source), line: original.line, column: original.column + 1 };
  }

  private readMap(): TraceMap | null {
    const { sourceMapUrl, url } = this.loaded;
    if (!sourceMapUrl) return null;
    try {
      const base = isAbsolute(url) ? pathToFileURL(url).href : url;
      const inline = /^data:[^,]*;base64,/.exec(sourceMapUrl);
      if (inline) return parseMap(Buffer.from(sourceMapUrl.slice(inline[0].length), "base64").toString(), base);
      const mapUrl = new URL(sourceMapUrl, base);
      return parseMap(readFileSync(mapUrl, "utf8"), mapUrl.href);
    } catch {
      // Packages often name a map that they do not ship. Their own lines are the next best thing.
      return null;
    }
  }
}

/** A map's sources are URLs, but tools write paths there, and one with a drive letter would be taken as relative. */
function parseMap(text: string, url: string): TraceMap {
  const map = JSON.parse(text) as EncodedSourceMap;
  const sources = map.sources.map((source) =>
    source && /^[a-z]:[\\/]/i.test(source) ? pathToFileURL(source, { windows: true }).href : source,
  );
  return new TraceMap({ ...map, sources }, url);
}

function decodePath(source: string): string {
  try {
    return pathOfScript(source);
  } catch {
    return source.replace(/^file:\/\//, "");
  }
}
