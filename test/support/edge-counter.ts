import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { openVerilator } from "../../src/platforms/verilator/device.js";
import { FUNCTION_WIDTHS, functionDevice } from "./function-device.js";

/** Logic to put beside the counters. For a loop between vectors, Verilator keeps records of signals other than the clock. */
export const EDGE_COUNTERS = [
  ["in a plain design", ""],
  ["with logic that looks like a loop", `
    reg [3:0] a, b;
    always @* a = (b << 1) | down_data[3:0];
    always @* b = (a << down_data[5:4]) ^ rises[3:0];
    always @(posedge clk) if (a == 9 && b == 9 && rises == 999) $stop;`],
];

/** The edges of the clock that a design has seen after 100 cycles. Each one takes an evaluation. */
export async function countEdges(items, options) {
  const text = `
    module graft_top(input clk, input down_valid, input [31:0] down_data, output down_ready, output up_valid, output [63:0] up_data, input up_ready);
      reg [15:0] rises = 0, falls = 0;
      always @(posedge clk) rises <= rises + 1;
      always @(negedge clk) falls <= falls + 1;
      assign {down_ready, up_valid, up_data} = {2'b11, rises, falls, 32'd0};
      ${items}
    endmodule`;
  const files = printVerilog(functionDevice((_, argument) => argument)).map((file) => ({ ...file, text }));
  const device = await openVerilator(files, FUNCTION_WIDTHS, options);
  await device.collect(100);
  await device.collect(1);
  const word = device.up[1];
  await device.close();
  return { rises: word >>> 16, falls: word & 0xffff };
}
