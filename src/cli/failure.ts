import { inspect } from "node:util";
import { positionInStack } from "../reflect/call-site.js";
import { GraftError, UsageError } from "../reflect/diagnostics.js";
import { InternalError, isGraftsFault } from "../reflect/internal-error.js";
import { writeNote } from "./streams.js";

/** The last two are what a shell reports for SIGINT and SIGPIPE. */
export const ExitStatus = { failure: 1, usage: 2, interrupted: 130, outputClosed: 141 } as const;

/** Prints an error, and gives the exit status that goes with it. */
export function reportFailure(error: unknown): number {
  writeNote(`error: ${process.env.GRAFT_DEBUG ? inspect(error) : describe(error)}`);
  return error instanceof UsageError ? ExitStatus.usage : ExitStatus.failure;
}

function describe(error: unknown): string {
  if (error instanceof GraftError) return [error.message, ...modelFrames(error.cause)].join("\n");
  // Thrown outside every process: by a timer or a promise of the model's, or by a bug in Graft.
  if (!(error instanceof Error)) return `Uncaught ${inspect(error)}`;
  const frames = modelFrames(error);
  if (frames.length === 0 && isGraftsFault(error)) return new InternalError(error, { message: "running the command" }).message;
  return [
    String(error),
    ...(frames.length > 0 ? frames : ["  hint: This is unexpected. GRAFT_DEBUG=1 shows where it arose."]),
  ].join("\n");
}

/** The stack without Graft's and Node's frames. Empty unless the user's own code is on it. */
function modelFrames(thrown: unknown): string[] {
  const lines = thrown instanceof Error ? (thrown.stack ?? "").split("\n") : [];
  const frames = lines.filter((line) => positionInStack(line) && !/[\\/]node_modules[\\/](tsx|commander)[\\/]/.test(line));
  return frames.some((frame) => !/[\\/]node_modules[\\/]/.test(frame)) ? frames : [];
}
