import { CommanderError } from "commander";
import { ExitStatus, reportFailure } from "./failure.js";
import { createProgram } from "./program.js";
import { takeOverStreams } from "./streams.js";

const LINGER_MILLISECONDS = 250;

async function main(): Promise<number> {
  let status = 0;
  try {
    await createProgram((commandStatus) => (status = commandStatus)).parseAsync();
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) return reportFailure(error);
    return error.exitCode === 0 ? 0 : ExitStatus.usage;
  }
}

/** A model may still be writing files of its own, but a timer that it left behind must not keep the command alive. */
function exitOnceWritten(): void {
  setInterval(() => {
    if (!process.getActiveResourcesInfo().some((kind) => /^FSReq|^ProcessWrap|WriteWrap/.test(kind))) process.exit();
  }, LINGER_MILLISECONDS).unref();
}

takeOverStreams();
process.on("uncaughtException", (error) => process.exit(reportFailure(error)));
process.exitCode = await main();
exitOnceWritten();
