import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { END_OF_REPLY, bufferedFrames } from "../../src/host-runtime/device.js";
import type { Device, FrameWidths } from "../../src/host-runtime/device.js";

/**
 * Reads `s COUNT FRAME…` and `c LIMIT` from standard input. Answers each `c` with a line `f FRAME` for each frame
 * and then `e CYCLES`, or `x` if a handshake is unknown.
 */
function testBench(widths: FrameWidths): string {
  const capacity = bufferedFrames(widths);
  return `
module graft_bench;
  localparam STDIN = 32'h8000_0000;
  reg clk = 0, down_valid = 0, ended;
  reg [${32 * widths.downWords - 1}:0] down_data = 0, frame, frames [0:${capacity - 1}];
  wire [${32 * widths.upWords - 1}:0] up_data;
  wire down_ready, up_valid;
  reg [7:0] command;
  reg [63:0] argument, cycles = 0;
  integer submitted = 0, sent = 0, received, i;

  graft_top top (.clk(clk), .down_valid(down_valid), .down_data(down_data), .down_ready(down_ready),
                 .up_valid(up_valid), .up_data(up_data), .up_ready(1'b1));

  initial begin
    while ($fscanf(STDIN, " %c %d", command, argument) == 2) begin
      if (command == "s") begin
        submitted = argument;
        sent = 0;
        for (i = 0; i < submitted; i = i + 1) if ($fscanf(STDIN, " %h", frame) == 1) frames[i] = frame;
      end else begin
        ended = 0;
        for (received = 0; argument > 0 && received < ${capacity} && ended === 1'b0; argument = argument - 1) begin
          down_valid = sent < submitted;
          if (down_valid) down_data = frames[sent];
          #1;
          if (^{down_ready, up_valid} === 1'bx) begin
            $display("x");
            ended = 1;
          end
          if (down_valid && down_ready) sent = sent + 1;
          if (up_valid) begin
            $display("f %h", up_data);
            received = received + 1;
            ended = |(up_data[31:0] & ${END_OF_REPLY});
          end
          clk = 1;
          #1 clk = 0;
          cycles = cycles + 1;
        end
        $display("e %0d", cycles);
        $fflush;
      end
    end
    $finish;
  end
endmodule
`;
}

/**
 * Runs `graft_top` under Icarus, which unlike Verilator shows unknown bits. One in a valid frame is an error.
 * Under SystemVerilog's rules, the first values of declarations wake no process, so 2012 is the harder standard.
 */
export async function openIcarus(verilogTexts: readonly string[], widths: FrameWidths, standard: "2005" | "2012" = "2012"): Promise<Device> {
  const { downWords, upWords } = widths;
  const folder = await mkdtemp(join(tmpdir(), "graft-icarus-"));
  const removeFolder = () => rm(folder, { recursive: true, force: true });
  try {
    await writeFile(join(folder, "design.v"), [...verilogTexts, testBench(widths)].join("\n"));
    await execa({ cwd: folder })`iverilog -g${standard} -s graft_bench -o design.vvp design.v`;
  } catch (error) {
    await removeFolder();
    throw error;
  }
  const child = execa({ cwd: folder, reject: false, buffer: { stdout: false } })`vvp -n design.vvp`;
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const down = new Uint32Array(bufferedFrames(widths) * downWords);
  const up = new Uint32Array(bufferedFrames(widths) * upWords);
  let cycles = 0;

  const frameText = (frame: number) =>
    [...down.subarray(frame * downWords, (frame + 1) * downWords)].reverse().map((word) => word.toString(16).padStart(8, "0")).join("");

  return {
    down,
    up,
    submit(frames) {
      child.stdin.write(`s ${frames}\n${Array.from({ length: frames }, (_, frame) => `${frameText(frame)}\n`).join("")}`);
    },
    async collect(clockLimit) {
      child.stdin.write(`c ${Math.min(clockLimit, Number.MAX_SAFE_INTEGER)}\n`);
      for (let received = 0; ; received++) {
        const { done, value: line } = await lines.next();
        if (done) throw new Error(`Icarus ended early: ${(await child).stderr}`);
        if (line.startsWith("e ")) {
          cycles = Number(line.slice(2));
          return received;
        }
        if (line === "x") throw new Error("Under Icarus, down_ready or up_valid is unknown");
        if (!/^f [0-9a-f]+$/.test(line)) throw new Error(`Under Icarus, a frame has unknown bits: ${line}`);
        up.set(line.slice(2).match(/.{8}/g)!.reverse().map((word) => parseInt(word, 16)), received * upWords);
      }
    },
    fpgaCycles: () => cycles,
    async close() {
      child.kill("SIGKILL");
      await child;
      await removeFolder();
    },
  };
}
