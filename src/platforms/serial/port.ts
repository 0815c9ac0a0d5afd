import type { EventEmitter } from "node:events";
import { stat } from "node:fs/promises";
import type { BindingPortInterface } from "@serialport/bindings-cpp";
import { GraftError } from "../../reflect/diagnostics.js";

/** Bytes to and from a board. */
export interface Line {
  /** Waits for some bytes. */
  read(): Promise<Uint8Array>;
  write(bytes: Buffer): Promise<void>;
  close(): Promise<void>;
}

const NOT_A_PORT = { reason: "it is not a serial port", hint: "A board's port has a name like /dev/ttyUSB1 or COM4." };

/** The binding's errors have no codes, so these match its words and the system's. */
const EXPLANATIONS: readonly (readonly [RegExp, { reason: string; hint: string }])[] = [
  [
    /no such file|not a directory|file not found/i,
    { reason: "there is no such port", hint: "Check the name, and that the board is plugged in." },
  ],
  [
    /permission denied/i,
    { reason: "permission is denied", hint: "Join the group that owns the port, often dialout, and log in again." },
  ],
  [/cannot lock|busy|access denied/i, { reason: "another program is using it", hint: "Close that program first." }],
  [/inappropriate ioctl|not a tty/i, NOT_A_PORT],
];

export async function openLine(path: string, baud: number): Promise<Line> {
  const port = await openPort(path, baud);
  // FTDI's Linux driver otherwise holds bytes back for 16 ms. Ports that lack the setting work without it.
  const settings = { dtr: true, rts: true, lowLatency: true };
  await port.set(settings).catch(() => {});
  const stopWaking = keepAwake(port);
  const buffer = Buffer.alloc(4096);
  return {
    read: async () => buffer.subarray(0, (await port.read(buffer, 0, buffer.length)).bytesRead),
    write: (bytes) => port.write(bytes),
    // A port that has been unplugged may fail to close, which leaves nothing to do.
    close: () =>
      port
        .close()
        .catch(() => {})
        .finally(stopWaking),
  };
}

/**
 * The binding calls back in a way after which Node 26 runs no promise reactions, so a finished read would wait for the next
 * timer. Any callback of Node's own runs them. Returns a function that stops providing one.
 */
function keepAwake(port: BindingPortInterface): () => void {
  const nothing = (): void => {};
  const { poller } = port as { poller?: EventEmitter };
  if (poller) {
    for (const event of ["readable", "writable"]) poller.on(event, () => setImmediate(nothing));
    return nothing;
  }
  // On Windows the binding has no event to listen for.
  const timer = setInterval(nothing, 1).unref();
  return () => clearInterval(timer);
}

async function openPort(path: string, baudRate: number): Promise<BindingPortInterface> {
  const refusal = ({ reason, hint }: { reason: string; hint?: string }, cause?: unknown): GraftError =>
    new GraftError({ message: `Cannot open ${path}: ${reason}`, hint }, { cause });
  const status = process.platform === "win32" ? undefined : await stat(path).catch(() => undefined);
  if (status && !status.isCharacterDevice()) throw refusal(NOT_A_PORT);
  try {
    const { autoDetect } = await import("@serialport/bindings-cpp");
    return await autoDetect().open({ path, baudRate });
  } catch (cause) {
    const { message } = cause as Error;
    const words = message.replace(path, "");
    throw refusal(EXPLANATIONS.find(([pattern]) => pattern.test(words))?.[1] ?? { reason: message }, cause);
  }
}
