// What crosses between function and timing, and what travels over the mesh.
import { bool, struct, uint } from "graftsim";
import type { ValueOf } from "graftsim";

export const MOST_CORES = 64;
/** The shortest cache line, and what one flit carries of a line. */
export const BLOCK_BITS = 4;
/** Requests travel towards this corner and replies away from it, so they share no link and cannot block each other. */
export const HOME_NODE = 0;
export const nodeOf = (core: number): number => core + 1;

/** All that timing needs to know of an instruction that has been executed. */
export const Executed = struct({
  pc: uint(32),
  /** Whether the next instruction is not the one after it. */
  isTaken: bool,
  kind: uint(4),
  rd: uint(5),
  rs1: uint(5),
  rs2: uint(5),
  block: uint(32 - BLOCK_BITS),
});
export type Executed = ValueOf<typeof Executed>;

export enum Request {
  Fetch,
  Read,
  Write,
  Atomic,
}

export enum Reply {
  Instructions,
  Data,
  Invalidate,
}

/** `kind` is a `Request` on the way to the home node, and a `Reply` on the way back. */
export const Message = struct({ kind: uint(2), core: uint(Math.log2(MOST_CORES)), block: uint(32 - BLOCK_BITS) });
export type Message = ValueOf<typeof Message>;
