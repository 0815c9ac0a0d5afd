import type { ImportedLogic } from "../../frontend/imported/logic.js";
import type { Diagnostic } from "../../reflect/diagnostics.js";

/** What to import. Paths are absolute, and names are plain Verilog identifiers. */
export interface ImportRequest {
  readonly files: readonly string[];
  readonly includeFolders: readonly string[];
  readonly defines: Readonly<Record<string, string>>;
  readonly module: string;
  /** Verilog constants, by name. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly clock: string | undefined;
}

export type Answer = { readonly logic: ImportedLogic } | { readonly refusal: Diagnostic } | { readonly crash: string };

export const IDENTIFIER = /^[A-Za-z_][\w$]*$/;

export function verilogString(text: string): string {
  const escaped = Array.from(Buffer.from(text), (byte) =>
    /[\w ./-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`,
  );
  return `"${escaped.join("")}"`;
}
