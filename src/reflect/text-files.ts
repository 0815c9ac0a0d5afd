import { readFileSync, statSync } from "node:fs";
import { GraftError, type Diagnostic } from "./diagnostics.js";

export interface TextFileOptions {
  readonly maxBytes: number;
  /** The place that asked for the file, to be shown if it cannot be read. */
  readonly requestedAt?: Omit<Diagnostic, "message"> | undefined;
}

/** Reads a file that a user wrote, as `decodeText` does. Every failure is a `GraftError`. */
export function readTextFile(file: string, { maxBytes, requestedAt }: TextFileOptions): string {
  const refusal = (reason: string, options?: ErrorOptions): GraftError =>
    new GraftError({ ...requestedAt, message: `cannot read ${file}: ${reason}` }, options);
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (cause) {
      const { code = "", message } = cause as NodeJS.ErrnoException;
      throw refusal(SYSTEM_REASONS[code] ?? message, { cause });
    }
  };
  const status = attempt(() => statSync(file));
  // A pipe or a device might never end.
  if (!status.isFile()) throw refusal(status.isDirectory() ? "it is a folder" : "it is not a regular file");
  if (status.size > maxBytes) throw refusal(`it has ${status.size} bytes, and the limit is ${maxBytes}`);
  return decodeText(
    attempt(() => readFileSync(file)),
    file,
  );
}

/** Decodes UTF-8, UTF-16 or UTF-32, marked or not, and normalises it. Code pages are refused, since they cannot be told apart. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  const text = decodeAs(encoding, bytes);
  if (text === undefined && encoding === "UTF-8" && !bytes.includes(0)) throw legacyEncodingError(bytes, file);
  if (text === undefined || text.includes("\0")) {
    throw new GraftError({ message: `${file} is not valid ${encoding} text: it is binary or damaged`, hint: SAVE_AS_UTF8 });
  }
  return normalizeText(text);
}

/** Drops a byte-order mark, and ends every line with a line feed alone. */
export function normalizeText(text: string): string {
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}

const SAVE_AS_UTF8 = "save the file as UTF-8";

const SYSTEM_REASONS: Partial<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission is denied",
};

type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE" | "UTF-32LE" | "UTF-32BE";

/** Without a mark, the zero bytes of a first character that is ASCII give the encoding away. */
function detectEncoding([first, second, third, fourth]: Uint8Array): Encoding {
  if (first === 0 && second === 0) return "UTF-32BE";
  if (first === 0 || (first === 0xfe && second === 0xff)) return "UTF-16BE";
  if (second === 0 || (first === 0xff && second === 0xfe)) return third === 0 && fourth === 0 ? "UTF-32LE" : "UTF-16LE";
  return "UTF-8";
}

function decodeAs(encoding: Encoding, bytes: Uint8Array): string | undefined {
  try {
    if (encoding.startsWith("UTF-32")) return decodeUtf32(bytes, encoding === "UTF-32LE");
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Throws on a partial or impossible character, as `TextDecoder` does for the encodings that it knows. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let offset = 0; offset < bytes.length; offset += 4) text += String.fromCodePoint(view.getUint32(offset, littleEndian));
  return text;
}

function legacyEncodingError(bytes: Uint8Array, file: string): GraftError {
  const lenient = new TextDecoder("UTF-8", { ignoreBOM: true }).decode(bytes);
  const reencoded = new TextEncoder().encode(lenient);
  const firstBad = bytes.findIndex((byte, offset) => byte !== reencoded[offset]);
  const valid = new TextDecoder().decode(bytes.subarray(0, firstBad), { stream: true });
  const lines = normalizeText(valid).split("\n");
  return new GraftError({
    message: "this text is not UTF-8; the file seems to be in a legacy code page, such as Windows-1252, Latin-1 or Shift JIS",
    position: { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 },
    sourceText: normalizeText(lenient),
    hint: SAVE_AS_UTF8,
  });
}
