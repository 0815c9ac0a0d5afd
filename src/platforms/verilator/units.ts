export interface Source {
  readonly name: string;
  readonly bytes: number;
}

/** Sources that are compiled as one. */
export interface Unit {
  readonly sources: readonly string[];
  /** Whether any of it runs in every cycle, and so repays optimising. */
  readonly isFast: boolean;
}

/** Less C++ than this compiles sooner than another compiler starts and reads the headers. */
const SMALLEST_UNIT_BYTES = 100_000;
/** A compiler's memory grows with its unit. */
const LARGEST_UNIT_BYTES = 4_000_000;

/** Shares Verilator's files among units of about equal size, the fast ones first. */
export function planUnits(sources: readonly Source[], cores: number): Unit[] {
  const slow = sources.filter(({ name }) => /__(Slow|Syms)/.test(name));
  if (totalBytes(slow) < SMALLEST_UNIT_BYTES) return share(sources, cores, true);
  return [
    ...share(
      sources.filter((source) => !slow.includes(source)),
      cores,
      true,
    ),
    ...share(slow, cores, false),
  ];
}

function share(sources: readonly Source[], cores: number, isFast: boolean): Unit[] {
  const bytes = totalBytes(sources);
  const count = Math.max(1, Math.min(cores, Math.floor(bytes / SMALLEST_UNIT_BYTES)), Math.ceil(bytes / LARGEST_UNIT_BYTES));
  const bins = Array.from({ length: count }, () => ({ sources: [] as string[], bytes: 0 }));
  for (const source of sources.toSorted((a, b) => b.bytes - a.bytes)) {
    const lightest = bins.reduce((a, b) => (b.bytes < a.bytes ? b : a));
    lightest.sources.push(source.name);
    lightest.bytes += source.bytes;
  }
  return bins.filter((bin) => bin.sources.length > 0).map((bin) => ({ sources: bin.sources, isFast }));
}

function totalBytes(sources: readonly Source[]): number {
  return sources.reduce((sum, { bytes }) => sum + bytes, 0);
}
