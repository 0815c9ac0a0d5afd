import type { Note } from "../../reflect/diagnostics.js";
import { LIMITS } from "./limits.js";
import type { PartLangMessage } from "./placement.js";
import { describePlace, type Place } from "./places.js";

const NOTES_SHOWN = 10;

/** A program's warnings and information, in order. */
export class MessageLog {
  private readonly kept: PartLangMessage[] = [];
  private omitted = 0;

  add(severity: PartLangMessage["severity"], place: Place | undefined, message: string, hint?: string): void {
    if (this.kept.length === LIMITS.messages) this.omitted++;
    else this.kept.push({ severity, diagnostic: { message, ...describePlace(place, { hint }) } });
  }

  all(): PartLangMessage[] {
    if (this.omitted === 0) return this.kept;
    const message = `${this.omitted} more messages are left out; the limit is ${LIMITS.messages}`;
    return [...this.kept, { severity: "warning", diagnostic: { message } }];
  }

  /** An error discards the log, so one that the latest messages may explain carries them along. */
  asNotes(): Note[] {
    return this.kept.slice(-NOTES_SHOWN).map(({ severity, diagnostic: { message, hint, position } }) => ({
      message: `${severity}: ${message}${hint ? `; ${hint}` : ""}`,
      position,
    }));
  }
}
