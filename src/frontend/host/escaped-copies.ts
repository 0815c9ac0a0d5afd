// A transplant gets copies of the objects that hardware made. This notes which originals live on after the call.
import type { Lowering } from "../lowering.js";
import type { Signature, Temporary } from "../values/values.js";

/** One object that is passed to transplants. It tells the whole story only once its process has been lowered. */
export class EscapedCopy {
  private isRepeated = false;

  constructor(
    private readonly object: Temporary,
    private changesBefore: number,
  ) {}

  /** Set if hardware stores it. */
  private get signature(): Signature | undefined {
    return this.object.signature ?? this.object.storedAs;
  }

  /** Whether hardware changes or compares it after the call. */
  get goesStale(): boolean {
    return (this.object.changes ?? 0) > this.changesBefore || this.signature?.identityMatters === true;
  }

  /** Whether the host may get another copy of it. */
  get mayReturn(): boolean {
    return this.isRepeated || this.signature !== undefined;
  }

  /** In a rolled loop, a change before the call comes after the call of the turn before. */
  repeat(isInLoop: boolean): void {
    this.isRepeated = true;
    if (isInLoop) this.changesBefore = 0;
  }
}

export function noteEscape(l: Lowering, object: Temporary): EscapedCopy {
  object.escapedCopy?.repeat(false);
  object.escapedCopy ??= new EscapedCopy(object, object.changes ?? 0);
  if (object.allocatedAt < l.rolledFrom) object.escapedCopy.repeat(true);
  return object.escapedCopy;
}
