import type { PassResult } from "../hdl-gen/optimise.js";
import type { InterfaceName } from "../interface/interfaces.js";
import type { Platform } from "../platforms/external/platform.js";
import type { ModelOptions } from "./load/model.js";
import type { BoardOptions } from "./run/projection.js";

export const PLATFORMS = ["verilator", "wasm", "serial"] as const;
export type PlatformName = (typeof PLATFORMS)[number];

/** What goes to hardware. Give at most one of `part` and `hw`. */
export interface CutOptions extends ModelOptions {
  /** The path of a PartLang file. */
  readonly part?: string | undefined;
  /** Short for `tohw 0 [ hw ];`. */
  readonly hw?: string | undefined;
  /** These two override the PartLang file's device attributes. */
  readonly interface?: InterfaceName | undefined;
  /** One of Graft's, or one of your own: a function, or the file or package that exports it. */
  readonly platform?: PlatformName | (string & {}) | Platform | undefined;
  /** Writes the compiler's IR to this folder, as it stands after each pass. */
  readonly dumpIr?: string | undefined;
  /** @internal */
  readonly onPass?: ((result: PassResult) => void) | undefined;
}

export interface RunOptions extends CutOptions {
  /** Ends the run after this many target cycles. */
  readonly cycles?: number | undefined;
  /** A seed for random delays on every channel and on the link. Results must not change. */
  readonly stalls?: number | undefined;
  /** Writes waveforms to this file. */
  readonly vcd?: string | undefined;
  /** Writes a checkpoint to this file after the last cycle, unless the model stops. For `run` only, as is `restore`. */
  readonly save?: string | undefined;
  /** Starts from the checkpoint in this file. `cycles` still counts from cycle 0. */
  readonly restore?: string | undefined;
  /** `false` makes the two sides meet in every cycle. */
  readonly runAhead?: boolean | undefined;
  /** Runs simulated devices on worker threads, beside the software and each other. */
  readonly worker?: boolean | undefined;
  /** The serial port of the board, and its speed. They override the device attributes. */
  readonly port?: string | undefined;
  readonly baud?: number | undefined;
  /** The board to project the run's speed onto. */
  readonly project?: BoardOptions | undefined;
  /** Ends the run cleanly after a whole cycle. `final` still runs. */
  readonly signal?: AbortSignal | undefined;
  /** Called several times a second, with the cycles run so far. */
  readonly onProgress?: ((cycles: number) => void) | undefined;
}
