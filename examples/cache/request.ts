import { struct, uint } from "graftsim";
import { ADDRESS_BITS } from "./trace/addresses.js";

/** From `flush` on, they maintain the caches: a flush is a copy-back and an invalidation of every line. */
export const Kind = {
  none: 0,
  read: 1,
  write: 2,
  fetch: 3,
  flush: 4,
  copyBack: 5,
  invalidate: 6,
  copyBackAll: 7,
  invalidateAll: 8,
} as const;

/** One access that lies within one line. */
export const REQUEST = struct({ kind: uint(4), address: uint(ADDRESS_BITS) });
