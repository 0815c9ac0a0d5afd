// Drops the carry out of a sum of two unsigned 32-bit values.
import { Graph } from "../../../src/ir/graph.js";

const { add } = Graph.prototype;
Graph.prototype.add = function (a, b) {
  const sum = add.call(this, a, b);
  return [a, b].every(({ range }) => range.lo >= 0n && range.hi < 2n ** 32n) ? this.wrap(sum, 32, false) : sum;
};
