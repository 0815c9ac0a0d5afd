/** Does a write that was kept back. */
export type Write = () => void;

/**
 * Runs `action`, and gives `divert` whatever it writes to standard output or error: with `process.stdout.write`, say, or
 * `console.error`. The bytes are copied, so the write may be done later.
 */
export function divertingWrites<T>(divert: (write: Write) => void, action: () => T): T {
  const restorers = [process.stdout, process.stderr].map((stream) => {
    const original = stream.write;
    const diverted = (chunk: unknown, ...rest: unknown[]): boolean => {
      const write = (data: unknown): boolean => Reflect.apply(original, stream, [data, ...rest]) as boolean;
      // The stream's own complaint about a wrong argument belongs to the caller.
      if (typeof chunk !== "string" && !(chunk instanceof Uint8Array)) return write(chunk);
      const copy = typeof chunk === "string" ? chunk : Buffer.from(chunk);
      divert(() => write(copy));
      return true;
    };
    stream.write = diverted;
    return (): void => void (stream.write === diverted && (stream.write = original));
  });
  try {
    return action();
  } finally {
    for (const restore of restorers) restore();
  }
}
