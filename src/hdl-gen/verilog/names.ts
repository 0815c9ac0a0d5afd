// The one place where users' text becomes a Verilog name or comment.
import { RESERVED_WORDS } from "./reserved-words.js";

const LONGEST_NAME = 64;

/**
 * The nearest legal identifier. It has no double underscore, which Verilator and Yosys keep for
 * the names that they make when they flatten a design.
 */
export function legalName(wanted: string): string {
  const name = wanted
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[\p{Letter}\p{Number}]/gu, (letter) => (letter <= "z" ? letter : `u${letter.codePointAt(0)!.toString(16)}`))
    .replace(/^\W+|(?<=\w)\W+$/g, "")
    .replace(/[\W_]+/g, "_")
    .replace(/^(?=\d|$)/, "n")
    .slice(0, LONGEST_NAME);
  return RESERVED_WORDS.has(name) ? `${name}_` : name;
}

const NOTHING: ReadonlySet<string> = new Set();

/** Hands out legal names, each once. */
export class Scope {
  private readonly taken = new Set<string>();
  private readonly nextSuffix = new Map<string, number>();

  get names(): ReadonlySet<string> {
    return this.taken;
  }

  protected keyOf(name: string): string {
    return name;
  }

  claim(wanted: string, avoided: ReadonlySet<string> = NOTHING): string {
    let name = legalName(wanted);
    const stem = name.replace(/_$/, "");
    while (this.taken.has(this.keyOf(name)) || avoided.has(name)) {
      const suffix = this.nextSuffix.get(this.keyOf(stem)) ?? 2;
      this.nextSuffix.set(this.keyOf(stem), suffix + 1);
      name = `${stem}_${suffix}`;
    }
    this.taken.add(this.keyOf(name));
    return name;
  }

  /** Names several things of equal rank. One whose name needs no change never loses it to one whose name does. */
  claimAll<T>(things: readonly T[], wantedBy: (thing: T) => string): Map<T, string> {
    const names = new Map<T, string>();
    for (const thing of things) {
      const wanted = wantedBy(thing);
      if (legalName(wanted) === wanted && !this.taken.has(this.keyOf(wanted))) names.set(thing, this.claim(wanted));
    }
    for (const thing of things) if (!names.has(thing)) names.set(thing, this.claim(wantedBy(thing)));
    return names;
  }
}

const WINDOWS_DEVICE = /^(aux|con|nul|prn|com\d|lpt\d)$/i;

/** A module's name is also its file's, so case alone does not tell two apart. */
export class ModuleScope extends Scope {
  protected override keyOf(name: string): string {
    return name.toLowerCase();
  }

  override claim(wanted: string): string {
    const legal = legalName(wanted);
    // Vendors' primitives, such as INV and LUT4, are named in capitals.
    const name = /[a-z]/.test(legal) ? legal : legal.toLowerCase();
    return super.claim(WINDOWS_DEVICE.test(name) ? `${name}_` : name);
  }
}

/** Tools obey a comment that starts with one of these. */
const PRAGMA =
  /^\W*(verilator|synopsys|synthesis|pragma|cadence|ambit|altera|xilinx|exemplar|spyglass|verilog|coverage|lint|psl|vcs|surefire)/i;

/** Text for one `//` line, which can neither leave the comment nor instruct a tool. */
export function commentText(text: string): string {
  const plain = text
    .replace(/[\p{Other}\s]+/gu, " ")
    .replace(/\*(?=\/)|\/(?=\*)/g, "$& ")
    .replaceAll("`", "'")
    .replaceAll("\\", "\u2216")
    .replace(/(translate|lint)_(?=o(n|ff))|(full|parallel)_(?=case)/gi, (word) => word.replace("_", "-"))
    .trim();
  return PRAGMA.test(plain) ? `Note: ${plain}` : plain;
}
