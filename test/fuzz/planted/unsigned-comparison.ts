// Compares signed values as if they had no sign, other than against constants.
import { Logic } from "../../../src/hdl-gen/netlist/logic.js";

const { less } = Logic.prototype;
Logic.prototype.less = function (a, b, signed) {
  return less.call(this, a, b, signed && [a, b].some(({ kind }) => kind === "constant"));
};
