/** Takes a write, to do now, later or never. */
type Divert = (write: () => void) => void;

let current: Divert | undefined;

/**
 * Runs `action`, and gives `divert` whatever it writes to standard output or error: with `process.stdout.write`, say, or
 * `console.error`.
 */
export function divertingWrites<T>(divert: Divert, action: () => T): T {
  const outer = current;
  current = divert;
  const restorers = [process.stdout, process.stderr].map((stream) => {
    const original = stream.write;
    const diverted = (chunk: unknown, ...rest: unknown[]): boolean => {
      const write = (data: unknown): boolean => Reflect.apply(original, stream, [data, ...rest]) as boolean;
      // The stream's own complaint about a wrong argument belongs to the caller.
      if (typeof chunk !== "string" && !(chunk instanceof Uint8Array)) return write(chunk);
      writeInTurn(chunk, write);
      return true;
    };
    stream.write = diverted;
    return (): void => void (stream.write === diverted && (stream.write = original));
  });
  try {
    return action();
  } finally {
    for (const restore of restorers) restore();
    current = outer;
  }
}

/** A stream whose own `write` calls this is diverted even for code that took hold of that method earlier. */
export function writeInTurn(chunk: string | Uint8Array, write: (chunk: string | Uint8Array) => void): void {
  if (!current) return write(chunk);
  // The caller may reuse its bytes.
  const copy = typeof chunk === "string" ? chunk : Buffer.from(chunk);
  current(() => {
    const divert = current;
    current = undefined;
    try {
      write(copy);
    } finally {
      current = divert;
    }
  });
}
