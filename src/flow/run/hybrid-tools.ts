// What only a run with a cut needs, so that it can be loaded on demand and in one go.
export { HybridSimulation } from "../../host-runtime/hybrid.js";
export { buildHardware } from "../build/build.js";
export { choosePlacements, openDevice } from "./open-device.js";
export { resolveMapping } from "../build/targets.js";
