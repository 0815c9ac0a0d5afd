// Parses Dinero IV's two text formats, `din` and extended `din`, and what Valgrind's `lackey` tool prints with --trace-mem=yes.
import { accessSync, constants, statSync } from "node:fs";
import { GraftError } from "graftsim";
import { Addresses, MOST_REGIONS } from "./addresses.js";
import { Lines } from "./lines.js";

export const FORMATS = ["auto", "din", "xdin", "lackey"] as const;
export type Format = (typeof FORMATS)[number];
export type RecordKind =
  "read" | "write" | "modify" | "fetch" | "flush" | "copyBack" | "invalidate" | "copyBackAll" | "invalidateAll";

// `\s` takes in a byte-order mark too, wherever files were joined.
const BLANK_OR_COMMENT = /^\s*(?:$|#|\/\/|;)/;
/** A label and an address. The rest of the line is a comment. */
const DIN = /^\s*(?:0x)?0*([0-5])\s+(?:0x)?([0-9a-f]{1,16})(?:$|[\s#;]|\/\/)/i;
/** Dinero III took label 4 for a flush. Dinero IV needs an address after it, so this is the one form with one meaning. */
const BARE_FLUSH = /^\s*4\s*(?:$|#|\/\/|;)/;
/** Label 3 is an access of unknown type. */
const DIN_KINDS: readonly RecordKind[] = ["read", "write", "fetch", "read", "copyBack", "invalidate"];

/** A letter, an address and a size, which is hexadecimal too. */
const XDIN = /^\s*([rwimcv])\s+(?:0x)?([0-9a-f]{1,16})\s+(?:0x)?([0-9a-f]+)(?:$|[\s#;]|\/\/)/i;
/** The letters for din's labels. */
const XDIN_LETTERS = "rwimcv";

const LACKEY = /^\s*([ILSM])\s+(?:0[xX])?([0-9a-fA-F]{1,16})\s*,\s*(\d+)\s*(?:$|#|\/\/|;)/;
/** A record exactly as lackey prints it, after output of the program's that had no line end. */
const LACKEY_AFTER_OUTPUT = /(I(?= {2})|(?<= )[LSM]) {1,2}([0-9a-f]{8,16}),(\d+)\s*$/;
/** Too like a record to pass for the program's output. */
const DAMAGED_LACKEY = /^(?:I {2}| [LSM] )(?:[0-9a-f]*$|\d)|^\s*[ILSM]\s+[0-9a-f]{8}|[0-9a-f]{8},\d/;
/** Valgrind's messages, with or without time stamps, and the lines of --trace-superblocks. */
const VALGRIND = /^\s*(?:(==|--|\*\*)(?:[\d:.]+ )?\d+\1|SB [0-9a-f]+\s*$)/;
const LACKEY_KINDS: Readonly<Record<string, RecordKind>> = { I: "fetch", L: "read", S: "write", M: "modify" };
const LARGEST_ACCESS = 65536;
/** A small gzip file can hold billions of empty lines. */
const MOST_LINES_BETWEEN_RECORDS = 10_000_000;

const EXPECTED = {
  din: "a din record: a label from 0 to 5, then a hexadecimal address of up to 64 bits",
  xdin: "an extended din record: one of r, w, i, m, c and v, then a hexadecimal address and size",
  lackey: 'a lackey record, such as " L 04021f40,8"',
  auto: 'a din record, such as "0 7ffc10", an extended one, such as "r 7ffc10 4", or a lackey record, such as " L 04021f40,8"',
};

function whyUnreadable(path: string): string | undefined {
  try {
    accessSync(path, constants.R_OK);
    return statSync(path).isDirectory() ? "is a folder" : undefined;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code === "ENOENT" || code === "ENOTDIR" ? "does not exist" : `cannot be read (${code})`;
  }
}

/** Steps through a trace. The fields describe the latest record. */
export class Records {
  kind: RecordKind = "read";
  address = 0;
  bytes = 0;
  count = 0;
  /** Lines that were taken for the traced program's own output. */
  skipped = 0;
  private readonly lines: Lines;
  private readonly addresses = new Addresses();
  /** Only where the file is known to be Valgrind's own stream. Elsewhere a strange line is more likely a mistake. */
  private allowsOutput: boolean;

  constructor(
    path: string,
    private format: Format = "auto",
  ) {
    const problem = whyUnreadable(path);
    if (problem) throw new GraftError(`The trace ${path} ${problem}`);
    this.lines = new Lines(path);
    this.allowsOutput = format === "lackey";
  }

  /** Says whether there was another. */
  next(): boolean {
    const lastAllowed = this.lines.number + MOST_LINES_BETWEEN_RECORDS;
    for (let line = this.lines.next(); line !== undefined; line = this.lines.next()) {
      if (this.mayBe("lackey") && this.readLackey(line)) return true;
      if ((this.mayBe("din") && this.readDin(line)) || (this.mayBe("xdin") && this.readExtendedDin(line))) return true;
      this.skip(line);
      if (this.lines.number > lastAllowed)
        this.lines.fail(`more than ${MOST_LINES_BETWEEN_RECORDS} lines in a row hold no access`);
    }
    if (this.count === 0) throw new GraftError(`${this.lines.path} holds no accesses. Lackey prints them with --trace-mem=yes`);
    return false;
  }

  close(): void {
    this.lines.close();
  }

  private mayBe(format: Format): boolean {
    return this.format === format || this.format === "auto";
  }

  private readDin(line: string): boolean {
    const match = DIN.exec(line);
    if (match) this.accept("din", DIN_KINDS[Number(match[1])]!, match[2]!, 1);
    else if (BARE_FLUSH.test(line)) this.accept("din", "flush", "0", 1);
    else return false;
    return true;
  }

  private readExtendedDin(line: string): boolean {
    const match = XDIN.exec(line);
    if (!match) return false;
    const kind = DIN_KINDS[XDIN_LETTERS.indexOf(match[1]!.toLowerCase())]!;
    const bytes = parseInt(match[3]!, 16);
    // These two act on one line whatever their size, or on every line if it is 0.
    if (kind !== "copyBack" && kind !== "invalidate") this.accept("xdin", kind, match[2]!, bytes);
    else if (bytes > 0) this.accept("xdin", kind, match[2]!, 1);
    else this.accept("xdin", `${kind}All`, "0", 1);
    return true;
  }

  private readLackey(line: string): boolean {
    let match = LACKEY.exec(line);
    if (!match && this.allowsOutput && (match = LACKEY_AFTER_OUTPUT.exec(line))) {
      const before = line.slice(0, match.index);
      if (before.trimStart().startsWith("# ") || DAMAGED_LACKEY.test(before)) return false;
      this.skipped++;
    }
    if (!match) return false;
    this.accept("lackey", LACKEY_KINDS[match[1]!]!, match[2]!, Number(match[3]));
    return true;
  }

  private accept(format: Format, kind: RecordKind, digits: string, bytes: number): void {
    if (bytes > LARGEST_ACCESS) this.lines.fail(`an access has at most ${LARGEST_ACCESS} bytes, not ${bytes}`);
    this.format = format;
    this.kind = kind;
    this.address =
      this.addresses.parse(digits) ?? this.lines.fail(`the top 16 bits of addresses take more than ${MOST_REGIONS} values`);
    this.bytes = Math.max(bytes, 1);
    this.count++;
  }

  private skip(line: string): void {
    if (BLANK_OR_COMMENT.test(line)) return;
    if (this.mayBe("lackey") && VALGRIND.test(line)) {
      this.format = "lackey";
      this.allowsOutput = true;
      return;
    }
    const mayBeOutput = this.mayBe("lackey") && !DAMAGED_LACKEY.test(line);
    if (mayBeOutput && this.allowsOutput) return void this.skipped++;
    const shown = JSON.stringify(line.length > 60 ? `${line.slice(0, 60)}…` : line);
    const hint = mayBeOutput ? ". To skip the traced program's output in a lackey trace, give --param format=lackey" : "";
    this.lines.fail(`expected ${EXPECTED[this.format]}, but found ${shown}${hint}`);
  }
}
