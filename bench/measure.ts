export const REPEATS = 5;

export interface Sample {
  readonly median: number;
  /** The range of the samples, as a fraction of their median. */
  readonly spread: number;
}

/** Takes turns among the measurements, so that a drift in the machine's speed touches them alike. */
export async function sampleInTurn(measurements: readonly (() => Promise<number>)[]): Promise<Sample[]> {
  const samples = measurements.map((): number[] => []);
  for (let round = 0; round < REPEATS; round++) {
    for (const [i, measure] of measurements.entries()) samples[i]!.push(await measure());
  }
  return samples.map((values) => {
    const sorted = values.toSorted((a, b) => a - b);
    const median = sorted[sorted.length >> 1]!;
    return { median, spread: (sorted.at(-1)! - sorted[0]!) / median };
  });
}

export const percent = (fraction: number): string => `${Math.round(100 * fraction)}%`;

export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const lines = rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!))).join("  "),
  );
  console.log(`\n${title}\n\n${lines.join("\n")}`);
}
