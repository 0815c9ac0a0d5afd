export { Cache } from "./cache.js";
export type { CacheAccess, CacheMaintenance, CacheOptions } from "./cache.js";
export { DataCache } from "./data-cache.js";
export type { BackingStore } from "./data-cache.js";
export { Dram } from "./dram.js";
export type { DramOptions } from "./dram.js";
export type { CacheGeometry } from "./geometry.js";
