export type { PartLangContext, PartLangSource, Placement, Setting } from "./placement.js";
