// Lets a read of LUT RAM miss a write that came before it in the same FPGA cycle.
import { Sequencer } from "../../../src/hdl-gen/emit/sequencer.js";

const { buildAccess } = Sequencer.prototype;
Sequencer.prototype.buildAccess = function (step, number, access) {
  buildAccess.call(this, step, number, step.kind === "load" ? { ...access, stage: {} } : access);
};
