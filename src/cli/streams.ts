// Standard output and error. Writes block, so that a slow reader slows the model down and memory stays bounded.
import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { GraftError } from "../reflect/diagnostics.js";
import { writeInTurn } from "../sim/standard-streams.js";

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const BUFFERED_CHARACTERS = 2 ** 16;
const FLUSH_MILLISECONDS = 50;
const ERASE_LINE = "\r\x1b[K";

const outputIsTerminal = isatty(STANDARD_OUTPUT);
const errorIsTerminal = isatty(STANDARD_ERROR);
const sleeper = new Int32Array(new SharedArrayBuffer(4));
const outputEnded = new AbortController();
let outputFailure: GraftError | undefined;
let buffered = "";
let outputEndsMidLine = false;
let statusIsShown = false;

/** Aborted once standard output takes no more: its reader has gone, or the disk is full. */
export const outputClosed: AbortSignal = outputEnded.signal;

export const canShowStatus: boolean = errorIsTerminal && process.env.TERM !== "dumb";

export function writeOutput(text: string): void {
  buffered += text;
  if (outputIsTerminal || buffered.length >= BUFFERED_CHARACTERS) flushOutput();
}

/** Throws if output was lost for any reason but a reader that had seen enough. */
export function requireOutputWritten(): void {
  flushOutput();
  if (outputFailure) throw outputFailure;
}

/** Prints a line on standard error, after all output so far. */
export function writeNote(line: string): void {
  flushOutput();
  const sharesLine = outputEndsMidLine && errorIsTerminal;
  outputEndsMidLine = false;
  writeError(`${sharesLine ? "\n" : ""}${line}\n`);
}

/** Shows a line on the terminal until something else is printed. */
export function showStatus(line: string): void {
  if (!canShowStatus || outputEndsMidLine) return;
  writeError(line.slice(0, (process.stderr.columns || 80) - 1));
  statusIsShown = true;
}

/** Sends a model's own writes to the two streams through here, so that buffering cannot reorder them. */
export function takeOverStreams(): void {
  redirect(process.stdout, (chunk) => (typeof chunk === "string" ? writeOutput(chunk) : sendAfterBuffered(chunk)));
  redirect(process.stderr, (chunk) => {
    flushOutput();
    writeError(chunk);
  });
  setInterval(flushOutput, FLUSH_MILLISECONDS).unref();
  process.on("exit", () => {
    flushOutput();
    eraseStatus();
  });
}

function redirect(stream: NodeJS.WriteStream, write: (chunk: string | Uint8Array) => void): void {
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const [encoding] = rest;
    const done = rest.at(-1);
    const isEncoded = typeof chunk === "string" && typeof encoding === "string";
    writeInTurn(isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : chunk, write);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
}

function flushOutput(): void {
  const text = buffered;
  buffered = "";
  if (text !== "") sendOutput(Buffer.from(text));
}

function sendAfterBuffered(bytes: Uint8Array): void {
  flushOutput();
  sendOutput(bytes);
}

function sendOutput(bytes: Uint8Array): void {
  if (outputClosed.aborted || bytes.length === 0) return;
  eraseStatus();
  outputEndsMidLine = outputIsTerminal && bytes.at(-1) !== "\n".charCodeAt(0);
  const failure = writeAll(STANDARD_OUTPUT, bytes);
  if (!failure) return;
  const readerLeft = failure.code === "EPIPE" || failure.code === "ECONNRESET";
  if (!readerLeft) outputFailure = new GraftError(`Cannot write to standard output: ${failure.message}`);
  outputEnded.abort();
}

/** A failure here has nowhere to be reported. */
function writeError(chunk: string | Uint8Array): void {
  eraseStatus();
  writeAll(STANDARD_ERROR, Buffer.from(chunk));
}

function eraseStatus(): void {
  if (statusIsShown) writeAll(STANDARD_ERROR, Buffer.from(ERASE_LINE));
  statusIsShown = false;
}

function writeAll(descriptor: number, bytes: Uint8Array): NodeJS.ErrnoException | undefined {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const failure = error as NodeJS.ErrnoException;
      if (failure.code !== "EAGAIN" && failure.code !== "EINTR") return failure;
      // Node makes pipes non-blocking, and this one is full.
      Atomics.wait(sleeper, 0, 0, 1);
    }
  }
  return undefined;
}
