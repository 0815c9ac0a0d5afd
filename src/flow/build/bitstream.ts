import { dirname, extname } from "node:path";
import type { BoardName } from "../../platforms/nextpnr/boards.js";
import type { BuiltChip } from "../../platforms/nextpnr/build.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { explainInternal, reportingBugs, whileAt } from "../../reflect/internal-error.js";
import type { Model } from "../load/model.js";
import type { CutOptions } from "../options.js";
import { checkResultFile, writeResultFiles } from "../output-files.js";
import { generate } from "./generate.js";

/** `board`, `baud` and `clock` override the attributes of every device. None of them changes the design's hash. */
export interface BitstreamOptions extends Omit<CutOptions, "platform"> {
  readonly board?: BoardName | undefined;
  readonly baud?: number | undefined;
  /** The most that the board's clock may be, in MHz. Unlike the attribute, it does not affect the design's schedule. */
  readonly clock?: number | undefined;
  /** The file to write. With several devices, each one's number goes before the extension. */
  readonly out?: string | undefined;
}

export interface DeviceBitstream extends Pick<BuiltChip, "bitstream" | "used" | "criticalPath"> {
  readonly id: number;
  readonly board: string;
  readonly chip: string;
  /** What the board reports to the host. */
  readonly hash: string;
  readonly baud: number;
  /** In MHz: what was asked for, what the board runs at, and the most at which this routing would work. */
  readonly clock: { readonly requested: number; readonly actual: number; readonly routed: number };
  readonly available: { readonly logicCells: number; readonly blockRams: number; readonly dsps: number };
  /** Undefined without `out`. */
  readonly file: string | undefined;
}

export interface BitstreamResult {
  readonly devices: readonly DeviceBitstream[];
}

/** An iCE40 bitstream for each device of the cut, to run on the `serial` platform. If any fails, no file is written. */
export async function bitstream(model: Model, options: BitstreamOptions): Promise<BitstreamResult> {
  const [{ GRAFT_FOLDER, findNextpnr }, { openBuildCache }, { buildForBoard, checkBoardOptions, isOurBitstream, planBoard }] =
    await Promise.all([
      import("../../platforms/nextpnr/installation.js"),
      import("../../platforms/build-cache.js"),
      import("./board.js"),
    ]);
  const { out, report } = options;
  checkBoardOptions(options);
  if (out === "") throw new UsageError("Cannot write a file with an empty name");
  const nextpnr = await findNextpnr([GRAFT_FOLDER, ...(typeof model === "string" ? [dirname(model)] : []), process.cwd()]);

  // PartLang's PLATFORM must read as it will in the run.
  const generated = await generate(model, { ...options, platform: "serial", bare: false });
  const isAlone = generated.length === 1;
  const plans = generated.map((device) =>
    reportingBugs(
      () => whileAt("building", device.target.processes),
      () => planBoard(device, options, isAlone),
    ),
  );
  const files = generated.map(({ id }) => (out === undefined || isAlone ? out : numbered(out, id)));
  for (const file of files) if (file !== undefined) checkResultFile(file, isOurBitstream);

  const devices: DeviceBitstream[] = [];
  for (const [i, plan] of plans.entries()) {
    try {
      devices.push({ ...(await buildForBoard(plan, { nextpnr, cache: openBuildCache(), onProgress: report })), file: files[i] });
    } catch (thrown) {
      throw explainInternal(thrown, () => whileAt("building", generated[i]!.target.processes));
    }
  }
  const written = devices.flatMap(({ file, bitstream }) => (file === undefined ? [] : [{ path: file, contents: bitstream }]));
  writeResultFiles(written, isOurBitstream);
  return { devices };
}

function numbered(path: string, id: number): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}.${id}${extension}`;
}
