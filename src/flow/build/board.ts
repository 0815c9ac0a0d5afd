// One device on one board: its clock, its serial link, and whether the routed design is fast enough.
import { checkBaud, clocksPerBit } from "../../interface/serial/baud.js";
import { DEFAULT_BAUD, buildSerialTop } from "../../interface/serial/top.js";
import { BOARD_NAMES, boardNamed } from "../../platforms/nextpnr/boards.js";
import type { Board } from "../../platforms/nextpnr/boards.js";
import { buildChip, checkSize } from "../../platforms/nextpnr/build.js";
import type { BuiltChip, ChipJob, Tools } from "../../platforms/nextpnr/build.js";
import { clocksUpTo, megahertzOf } from "../../platforms/nextpnr/clocks.js";
import type { Clock } from "../../platforms/nextpnr/clocks.js";
import { GraftError, UsageError } from "../../reflect/diagnostics.js";
import type { SourcePosition } from "../../reflect/diagnostics.js";
import type { BitstreamOptions, DeviceBitstream } from "./bitstream.js";
import type { Generated } from "./generate.js";

export interface BoardPlan extends ChipJob {
  readonly device: Generated;
  readonly baud: number;
  readonly requestedHertz: number;
}

const COMMENT_START = "Graft design ";
/** Another clock gives another placement, which may be a little slower. */
const SUGGESTED_SHARE = 0.93;
/** The scheduler's delays are those of an FPGA about this many times as fast as the slowest iCE40. */
const SCHEDULER_OPTIMISM = 6;

/** The comment comes after two bytes of the header. */
export function isOurBitstream(existing: string): boolean {
  return existing.startsWith(`\0${COMMENT_START}`, 1);
}

export function checkBoardOptions({ board, baud, clock }: BitstreamOptions): void {
  if (board !== undefined) boardNamed(board);
  if (baud !== undefined) checkBaud(baud);
  if (clock !== undefined && !(Number.isFinite(clock) && clock > 0))
    throw new UsageError(`The clock must be a number of MHz above 0, but is ${clock}`);
}

/** Everything that can be settled, or refused, before a tool runs. */
export function planBoard(device: Generated, options: BitstreamOptions, isAlone: boolean): BoardPlan {
  const { id, top, hash, widths, target } = device;
  const { settings } = target;
  const boardName = options.board ?? settings.board?.value;
  if (boardName === undefined) {
    throw new UsageError({
      message: isAlone ? "A bitstream needs a board" : `Device ${id} has no board`,
      hint: `Give --board NAME, or hwattrib ${id} board = "NAME"; with one of: ${BOARD_NAMES.join(", ")}.`,
    });
  }
  const board = blaming(settings.board?.position, () => boardNamed(boardName));

  const baud = options.baud ?? settings.baud?.value ?? DEFAULT_BAUD;
  const megahertz = options.clock ?? settings.clock?.value;
  const requestedHertz = megahertz === undefined ? board.oscillatorHertz : megahertz * 1e6;
  const clock =
    (megahertz === undefined ? undefined : fastestClock(requestedHertz, board, baud)) ??
    clocksUpTo(requestedHertz, board.oscillatorHertz)[0]!;
  const isFromFile = options.baud === undefined && options.clock === undefined;
  const design = blaming(isFromFile ? (settings.baud ?? settings.clock)?.position : undefined, () =>
    buildSerialTop(top, { widths: widths!, hash, clockHertz: clock.hertz, baud }),
  );

  const comment = `${COMMENT_START}${hash} for the ${board.name}, at ${baud} baud`;
  const plan = { device, design, board, clock, comment, baud, requestedHertz, subject: isAlone ? "The design" : `Device ${id}` };
  checkSize(plan);
  return plan;
}

export async function buildForBoard(plan: BoardPlan, tools: Tools): Promise<Omit<DeviceBitstream, "file">> {
  const { device, board, clock, baud, requestedHertz } = plan;
  const chip = await buildChip(plan, tools);
  if (chip.routedHertz < clock.hertz) throw tooSlow(plan, chip);
  return {
    id: device.id,
    board: board.name,
    chip: board.chip,
    hash: device.hash,
    baud,
    clock: { requested: megahertzOf(requestedHertz), actual: megahertzOf(clock.hertz), routed: megahertzOf(chip.routedHertz) },
    used: chip.used,
    available: board.capacity,
    criticalPath: chip.criticalPath,
    bitstream: chip.bitstream,
  };
}

function fastestClock(mostHertz: number, board: Board, baud: number): Clock | undefined {
  return clocksUpTo(mostHertz, board.oscillatorHertz).find(({ hertz }) => {
    try {
      return clocksPerBit(hertz, baud) > 0;
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  });
}

/** A bad value in a PartLang file is that file's error, not wrong usage. */
function blaming<T>(position: SourcePosition | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw position && error instanceof UsageError ? new GraftError({ ...error.diagnostics[0]!, position }) : error;
  }
}

function tooSlow({ device, board, clock, baud, subject }: BoardPlan, { routedHertz, criticalPath }: BuiltChip): GraftError {
  const [wanted, routed] = [megahertzOf(clock.hertz), megahertzOf(routedHertz)];
  const safeHertz = SUGGESTED_SHARE * routedHertz;
  const slower = fastestClock(safeHertz, board, baud);
  const flags = slower
    ? `--clock ${Math.ceil(slower.hertz / 1e5) / 10}`
    : `--clock ${megahertzOf(safeHertz)}, with a lower --baud`;
  const aim = Math.ceil(Math.max(2 * device.target.megahertz, SCHEDULER_OPTIMISM * wanted));
  return new GraftError({
    message: `${subject} misses its clock on the ${board.name}: it must run at ${wanted} MHz, and is routed for ${routed} MHz`,
    notes: [
      { message: "The longest path:" },
      ...criticalPath.map(({ nanoseconds, name, position }) => ({
        message: `${nanoseconds.toFixed(1).padStart(7)} ns  ${name}`,
        position,
      })),
    ],
    hint: [
      "Try one of these.",
      `Slow the board, which leaves the design as it is: ${flags}`,
      `Split a process's long paths over more FPGA cycles: hwattrib ${device.id} clock = ${aim}; with --clock ${wanted}`,
    ].join("\n    "),
  });
}
