// Gathers the user's files under plain names, so that no path reaches a script or a command line.
import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Preprocessed } from "../../frontend/imported/logic.js";
import { GraftError } from "../../reflect/diagnostics.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import { readTextFile } from "../../reflect/text-files.js";
import { verilogString } from "./request.js";
import type { ImportRequest } from "./request.js";

export const MAIN_FILE = "main.v";

const MOST_BYTES = 2 ** 28;
const DEEPEST_INCLUDE = 200;

const STRING = String.raw`"(?:\\.|[^"\\\n])*"`;
const hotComment = (word: string): string =>
  String.raw`(?://|/\*)\s*(?:synopsys|synthesis|pragma)\s+translate_${word}(?:\s*\*/|.*)`;

/** Comments, attributes and keywords that would direct one tool but not the other. Strings are matched to be skipped. */
const DIRECTIONS = new RegExp(
  [
    STRING,
    String.raw`\\\S+`,
    String.raw`${hotComment("off")}[^]*?${hotComment("on")}`,
    String.raw`\x60define(?:.*\\\n)+`,
    "//.*",
    String.raw`/\*[^]*?\*/`,
    String.raw`\(\*(?!\s*\))[^]*?\*\)`,
    String.raw`\b(?:unique0?|priority)(?=\s+(?:case[xz]?|if)\b)`,
  ].join("|"),
  "g",
);

function withoutDirections(text: string): string {
  return text.replace(DIRECTIONS, (found) => {
    // A comment in a macro ends before the backslash that continues the macro.
    if (found.startsWith("`")) return found.split("\\\n").map(withoutDirections).join("\\\n");
    return /^["\\]/.test(found) ? found : found.replace(/./g, " ");
  });
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export class Sources {
  /** The text of each file, by its plain name. */
  readonly texts: Record<string, string> = {};
  readonly isSystemVerilog: boolean;
  /** For each name that stands for a file which is not there, what asked for it. */
  readonly missing = new Map<string, { readonly wanted: string; readonly position: SourcePosition }>();
  private readonly paths = new Map<string, string>();
  /** The files that are being added, outermost first. */
  private readonly open: { readonly path: string; readonly hasConditions: boolean }[] = [];

  constructor(private readonly request: ImportRequest) {
    const defines = Object.entries(request.defines).map(([name, value]) => `\`define ${name} ${value}\n`);
    const includes = request.files.map((file) => `\`include "${this.add(file, "source")}"\n`);
    this.texts[MAIN_FILE] = [...defines, ...includes].join("");
    this.isSystemVerilog = request.files.some((file) => /\.svh?$/i.test(file));
  }

  private add(path: string, kind: "source" | "data"): string {
    if (kind === "source") this.requireFiniteIncludes(path);
    const known = [...this.paths].find(([name, other]) => other === path && name.startsWith(kind));
    if (known) return known[0];
    const name = `${kind}${this.paths.size}.txt`;
    this.paths.set(name, path);
    const text = read(path);
    this.texts[name] = kind === "data" ? text : `${this.withFilesAdded(withoutDirections(text), path)}\n`;
    return name;
  }

  /** Yosys would follow a cycle of includes until its memory ran out. */
  private requireFiniteIncludes(path: string): void {
    if (this.open.length > DEEPEST_INCLUDE)
      throw new GraftError(`Verilog includes nest deeper than the limit of ${DEEPEST_INCLUDE} at ${path}`);
    const start = this.open.findIndex((file) => file.path === path);
    if (start < 0 || this.open.slice(start).some(({ hasConditions }) => hasConditions)) return;
    const cycle = [...this.open.slice(start), { path }].map((file) => basename(file.path));
    throw new GraftError({
      message: `The Verilog file ${path} includes itself: ${cycle.join(" -> ")}`,
      hint: "Remove one of these includes, or guard the file with `ifndef.",
    });
  }

  private withFilesAdded(text: string, file: string): string {
    this.open.push({ path: file, hasConditions: /`ifn?def\b/.test(text) });
    const renamed = text.replace(
      /(`include[ \t]*|\$readmem[bh]\s*\(\s*)"([^"\n]*)"/g,
      (_, before: string, wanted: string, at: number) => {
        const path = [dirname(file), ...this.request.includeFolders].map((folder) => resolve(folder, wanted)).find(isFile);
        if (path) return `${before}"${this.add(path, before.startsWith("`") ? "source" : "data")}"`;
        // It matters only if the preprocessor and the parameters leave this line in.
        const name = `missing${this.missing.size}.txt`;
        const lines = text.slice(0, at).split("\n");
        this.missing.set(name, { wanted, position: { file, line: lines.length, column: lines.at(-1)!.length + 1 } });
        return `${before}"${name}"`;
      },
    );
    this.open.pop();
    return renamed;
  }

  /** The first place in a user's file that a message or a `src` attribute names. */
  positionIn(text: string | undefined): SourcePosition | undefined {
    const [, name = "", line, column = 1] = /(source\d+\.txt):([1-9]\d*)(?:\.(\d+))?/.exec(text ?? "") ?? [];
    const file = this.paths.get(name);
    return file === undefined ? undefined : { file, line: Number(line), column: Number(column) };
  }

  /** The text from where a `src` attribute starts, and how many lines it covers. */
  linesFrom(src: string | undefined): { lines: string[]; count: number } {
    const [, name = "", first, column, last] = /(source\d+\.txt):(\d+)\.(\d+)-(\d+)/.exec(src ?? "") ?? [];
    const [start = "", ...rest] = (this.texts[name] ?? "").split("\n").slice(Number(first) - 1);
    return { lines: [start.slice(Number(column) - 1), ...rest], count: Number(last) - Number(first) + 1 };
  }

  /** From what Yosys's `-ppdump` logged. */
  preprocessed(dump: string): Preprocessed {
    const lines = /^-- Verilog code after preprocessor --\n([^]*)^-- END OF DUMP --/m.exec(dump)![1]!.split("\n");
    const stack: { name: string; line: number }[] = [];
    const kept: string[] = [];
    const origins: (SourcePosition | undefined)[] = [];
    for (const line of lines) {
      const [, before = line, pushed] = /^(.*?)`file_(?:pop|push "(.*)")/.exec(line) ?? [];
      const current = stack.at(-1);
      kept.push(before);
      origins.push(current && this.positionIn(`${current.name}:${current.line}`));
      if (pushed) stack.push({ name: pushed, line: 1 });
      else if (before !== line) stack.pop();
      else if (current) current.line++;
    }
    const text = kept.join("\n").replace(/"(data\d+\.txt)"/g, (same, name: string) => {
      const path = this.paths.get(name);
      return path === undefined ? same : verilogString(path);
    });
    return { text, origins, isSystemVerilog: this.isSystemVerilog };
  }
}

/** Old Verilog often has comments in a legacy code page, which do no harm. */
function read(path: string): string {
  if (isFile(path)) return readTextFile(path, { maxBytes: MOST_BYTES, withoutComments: withoutDirections });
  throw new GraftError({
    message: `There is no Verilog file ${path}`,
    hint: "A relative path starts from the folder of the file that calls verilog().",
  });
}
