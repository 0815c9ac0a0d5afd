import type { VerilogFile } from "../hdl-gen/verilog/print.js";

/** A design's part of a cache key. It leaves out comments, so that an edit which only moves source lines costs no build. */
export function designKey(files: readonly VerilogFile[]): string[] {
  return files.flatMap(({ name, text }) => [name, text.replace(/(?: {2})?\/\/.*/g, "")]);
}
