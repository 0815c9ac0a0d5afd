// A model's source as a tree, with just enough structure to shrink it.

export type Kind = "number" | "bigint" | "boolean";

export interface Code {
  readonly parts: readonly Part[];
  /** A `list` may lose any of its parts. A statement or expression may give way to one of its kind inside it. */
  readonly kind?: Kind | "statement" | "list";
  /** An integer's magnitude is at most 2 to this power. */
  readonly bits?: number;
  readonly declares?: string;
}

export type Part = Code | string;

export interface Expression extends Code {
  readonly kind: Kind;
  readonly bits: number;
}

type Template<T> = (texts: TemplateStringsArray, ...holes: (Part | number)[]) => T;

export const code: Template<Code> = (texts, ...holes) => ({
  parts: texts.flatMap((text, i) =>
    i < holes.length ? [text, typeof holes[i] === "number" ? String(holes[i]) : holes[i]!] : text,
  ),
});

export const statement: Template<Code> = (texts, ...holes) => ({
  parts: [...code(texts, ...holes).parts, "\n"],
  kind: "statement",
});
export const typed =
  (kind: Kind, bits: number): Template<Expression> =>
  (texts, ...holes) => ({ ...code(texts, ...holes), kind, bits });
export const number = (bits: number): Template<Expression> => typed("number", bits);
export const bigint = (bits: number): Template<Expression> => typed("bigint", bits);
export const boolean: Template<Expression> = typed("boolean", 0);

export const list = (items: readonly Code[]): Code => ({ parts: items, kind: "list" });
export const joined = (items: readonly Part[], separator: string = ", "): Code => ({
  parts: items.flatMap((item, i) => (i > 0 ? [separator, item] : item)),
});
export const declare = (name: string): Code => ({ parts: [name], declares: name });

/** Generated names are a letter and a number, and each is declared once in a model. */
export const GENERATED_NAME = /\b[a-zA-Z]\d+\b/g;

export function render(root: Code): string {
  const flatten = (part: Part): string => (typeof part === "string" ? part : part.parts.map(flatten).join(""));
  let depth = 0;
  const lines = flatten(root)
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "")
    .map((line) => {
      if (line.startsWith("}")) depth--;
      const indented = "  ".repeat(Math.max(depth, 0)) + line;
      if (line.endsWith("{")) depth++;
      return indented;
    });
  return `${lines.join("\n")}\n`;
}
