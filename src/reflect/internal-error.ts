// Turns an exception that Graft did not mean to throw into an error with a place in the user's model.
import { isOwnFile, pathOfScript } from "./call-site.js";
import type { CallSite } from "./call-site.js";
import { GraftError } from "./diagnostics.js";
import type { Note } from "./diagnostics.js";

const LONGEST_DETAIL = 200;

/** A bug in Graft. It is neither a refusal nor a fault of the model. `cause` is the exception itself. */
export class InternalError extends GraftError {
  override name = "InternalError";

  /** The message of `place` says what Graft was doing, as in "compiling top.core.step". */
  constructor(thrown: unknown, { message: activity, position }: Note) {
    const [detail = ""] = String(thrown)
      .replace(/^\w*Error: Internal error: /, "")
      .split("\n");
    super(
      {
        message: `Internal error while ${activity}. The fault is Graft's, not the model's`,
        position,
        notes: [{ message: detail.slice(0, LONGEST_DETAIL) }],
        hint: "Please report it, with what GRAFT_DEBUG=1 prints. Until it is mended, write this another way or keep it in software.",
      },
      { cause: thrown },
    );
  }
}

/** The place to show where no nearer one is known: the first of the processes that Graft was at work on. */
export function whileAt(activity: string, [first]: readonly { name: string; site: Pick<CallSite, "position"> }[]): Note {
  return { message: `${activity} the hardware of ${first?.name ?? "the model"}`, position: first?.site.position };
}

const modelErrors = new WeakSet<object>();

/** Notes that the model asked for the operation that threw, even though one of Graft's functions carried it out. */
export function blameModel<T>(thrown: T): T {
  if (thrown instanceof Error) modelErrors.add(thrown);
  return thrown;
}

/** Whether it arose in Graft's own code, and is neither explained already nor a failure of the system, which has a code. */
export function isGraftsFault(thrown: unknown): boolean {
  if (!(thrown instanceof Error) || thrown instanceof GraftError || modelErrors.has(thrown) || "errno" in thrown) return false;
  const [, innermost] = /^ +at (?:async )?(?:[^(\n]* \()?(?!node:)([^(\n]+):\d+:\d+\)?$/m.exec(thrown.stack ?? "") ?? [];
  return innermost !== undefined && isOwnFile(pathOfScript(innermost));
}

/** What to throw in the place of `thrown`. The model's and the caller's own exceptions stay as they are. */
export function explainInternal(thrown: unknown, place: () => Note): unknown {
  return isGraftsFault(thrown) ? new InternalError(thrown, place()) : thrown;
}

/** Runs a stage of Graft's work. `place` is asked only if that fails. */
export function reportingBugs<T>(place: () => Note, stage: () => T): T {
  try {
    return stage();
  } catch (thrown) {
    throw explainInternal(thrown, place);
  }
}
