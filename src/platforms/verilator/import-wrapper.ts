// One top module for all the variants of imported Verilog that share their sources, so that they take one build.
// A change of `load<n>` copies the bus to variant n's inputs, and so Verilator evaluates that variant alone.
import type { ImportedLogic, ImportedPort } from "../../frontend/imported/logic.js";

export const WRAPPER = "graft_imports";

/** The first word holds the clock. Then come the inputs and the outputs, each port from the start of a word. */
export interface WordLayout {
  readonly starts: ReadonlyMap<ImportedPort, number>;
  readonly inputWords: number;
  readonly outputWords: number;
}

export const wordsOf = ({ bits }: ImportedPort): number => Math.ceil(bits.length / 32);

export function layOutWords({ inputs, outputs }: ImportedLogic): WordLayout {
  const starts = new Map<ImportedPort, number>();
  let words = 1;
  for (const port of [...inputs, ...outputs]) {
    starts.set(port, words);
    words += wordsOf(port);
  }
  const inputWords = starts.get(outputs[0]!)!;
  return { starts, inputWords, outputWords: words - inputWords };
}

export function wrapperText(variants: readonly ImportedLogic[]): string {
  const layouts = variants.map(layOutWords);
  const range = (words: number): string => `[${32 * words - 1}:0]`;
  const ports = layouts.map(({ outputWords }, n) => `input wire load${n}, output wire ${range(outputWords)} out${n}`);
  const bodies = variants.map(({ instantiation, clock, inputs, outputs }, n) => {
    const { starts, inputWords } = layouts[n]!;
    const connection = (port: ImportedPort, vector: string, first: number): string =>
      `.${port.name}(${vector}${n}[${32 * (starts.get(port)! - first)} +: ${port.bits.length}])`;
    const connections = [
      ...(clock === undefined ? [] : [`.${clock}(in${n}[0])`]),
      ...inputs.map((port) => connection(port, "in", 0)),
      ...outputs.map((port) => connection(port, "out", inputWords)),
    ];
    // A reset acts on an edge, so each starts inactive.
    const idle = inputs.reduce((bits, port) => bits | (BigInt(port.resetsAt === 0) << BigInt(32 * starts.get(port)!)), 0n);
    return `
  reg ${range(inputWords)} in${n} = ${32 * inputWords}'h${idle.toString(16)};
  always @(posedge load${n} or negedge load${n}) in${n} <= bus${range(inputWords)};
  ${instantiation} variant${n}(${connections.join(", ")});`;
  });
  const busWords = Math.max(...layouts.map(({ inputWords }) => inputWords));
  return `module ${WRAPPER}(input wire ${range(busWords)} bus,\n  ${ports.join(",\n  ")});${bodies.join("\n")}\nendmodule\n`;
}
