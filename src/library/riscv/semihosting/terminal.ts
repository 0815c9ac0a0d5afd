import { print } from "../../../sim/api.js";

/** Prints a program's bytes. A UTF-8 character may arrive one byte at a time, so its start is held back. */
export class Terminal {
  private held: number[] = [];

  write(bytes: Buffer): void {
    const text = Buffer.concat([Buffer.from(this.held), bytes]);
    const end = text.length - unfinishedLength(text);
    this.held = [...text.subarray(end)];
    print(text.toString("utf8", 0, end));
  }

  /** Standard error takes bytes as they are. They are copied, since the program may change them before the stream is ready. */
  writeError(bytes: Buffer): void {
    process.stderr.write(Buffer.from(bytes));
  }

  flush(): void {
    print(Buffer.from(this.held).toString());
    this.held = [];
  }
}

/** How many bytes at the end are the start of a longer character. */
function unfinishedLength(text: Buffer): number {
  for (let length = 1; length <= Math.min(3, text.length); length++) {
    // One leading 1 marks a continuation byte; more give the length of the character that starts there.
    const leadingOnes = Math.clz32(~(text[text.length - length]! << 24));
    if (leadingOnes !== 1) return leadingOnes > length ? length : 0;
  }
  return 0;
}
