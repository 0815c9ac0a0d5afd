import type { Usage } from "../../host-runtime/hybrid.js";
import { UsageError } from "../../reflect/diagnostics.js";
import { requireKnownOptions } from "../option-names.js";

/** The board that a projection assumes. */
export interface Board {
  /** In MHz. The default is the device's `clock` attribute. */
  readonly clock: number;
  /** Of one round trip, in microseconds. */
  readonly linkLatency: number;
  /** In megabytes a second. */
  readonly linkBandwidth: number;
}

/** What the run would take on that board. Nothing here has been measured on one. */
export interface Projection extends Board {
  readonly cyclesPerSecond: number;
  readonly seconds: { readonly fpga: number; readonly link: number; readonly host: number };
}

export type BoardOptions = { readonly [K in keyof Board]?: Board[K] | undefined };

/** About what a PCI Express card with a polling driver gives. */
const DEFAULT_LINK = { linkLatency: 2, linkBandwidth: 1000 };

export function checkBoard(board: BoardOptions): void {
  requireKnownOptions(board, ["clock", "linkLatency", "linkBandwidth"], "A projection");
  const { clock = 1, linkLatency = 0, linkBandwidth = 1 } = board;
  if (clock > 0 && linkLatency >= 0 && linkBandwidth > 0 && Number.isFinite(clock + linkLatency + linkBandwidth)) return;
  throw new UsageError("A projection needs a clock and a bandwidth above zero, and a latency that is not negative");
}

export function boardFor(megahertz: number, options: BoardOptions = {}): Board {
  const { clock = megahertz, linkLatency = DEFAULT_LINK.linkLatency, linkBandwidth = DEFAULT_LINK.linkBandwidth } = options;
  return { clock, linkLatency, linkBandwidth };
}

/** Adds the three parts up, as if none overlapped another. */
export function project(
  usage: Omit<Usage, "deviceSeconds">,
  cycles: number,
  hostSeconds: number,
  megahertz: number,
  options: BoardOptions = {},
): Projection {
  const { clock, linkLatency, linkBandwidth } = boardFor(megahertz, options);
  const seconds = {
    fpga: usage.fpgaCycles / (clock * 1e6),
    link: (usage.roundTrips * linkLatency + (usage.bytesToHardware + usage.bytesFromHardware) / linkBandwidth) / 1e6,
    host: hostSeconds,
  };
  return {
    clock,
    linkLatency,
    linkBandwidth,
    seconds,
    cyclesPerSecond: cycles === 0 ? 0 : cycles / (seconds.fpga + seconds.link + seconds.host),
  };
}
