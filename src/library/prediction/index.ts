export { Bimodal, Gshare, StaticPredictor, Tournament } from "./predictors.js";
export type { HistoryOptions, Predictor } from "./predictors.js";
export { ReturnStack } from "./return-stack.js";
export type { AddressOptions, BranchTableOptions, TableOptions } from "./table-size.js";
export { TargetBuffer } from "./target-buffer.js";
