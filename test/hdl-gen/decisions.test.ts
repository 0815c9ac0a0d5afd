import { Module, clocked, comb, cycle, log, output, rtl, uint } from "graftsim";
import { expect, test } from "vitest";
import { runWith } from "../../src/flow/run/run.js";
import { deviceOpener } from "../../fuzz/devices.js";
import { printVerilog } from "../../src/hdl-gen/verilog/print.js";
import { FUNCTION_WIDTHS, callDevice, functionDevice } from "../support/function-device.js";
import { openIcarus } from "../support/icarus-device.js";
import { outcome } from "./language/support.js";

enum State { Idle, Done = 2, Busy = 5 }

class Machine extends Module {
  state = 0;
  code = output(uint(8));

  step = clocked(() => {
    log(this.state, this.code.read());
    switch (this.state) {
      case State.Idle: this.state = State.Busy; break;
      case State.Busy: if (cycle() & 1) this.state = State.Done; break;
      case State.Done: this.state = (cycle() >> 1) & 7; break;
      default: this.state = 0;
    }
  });

  decode = comb(() => {
    const now = cycle() & 15;
    if (now < 3) this.code.write(7);
    else if (now > 12) this.code.write(now * 3);
    else if (now & 4) this.code.write(this.state);
    else this.code.write(99);
  });
}

const model = () => new Machine();

test("a switch and a chain of ifs come out as case and if, with the names of an enum, and run under Icarus as in Node", async () => {
  const { text } = (await rtl(model, { hw: "top" })).files.find(({ name }) => name === "Machine.v");
  expect(text).toMatch(/localparam \[2:0\] State_Busy = 3'd5;[^]*case \(state\)[^]*State_Busy: begin\s+if \(.*\) state <= State_Done;[^]*endcase/);
  expect(text).toMatch(/function [^]*?if \(.*\) choose_\w+ = \d'd7;.*\n\s+else if .*\n\s+else if .*'d99;.*\n\s+else choose_/);
  let printed = "";
  await runWith(model, { hw: "top", cycles: 40, output: (more) => (printed += more) }, deviceOpener("icarus"));
  expect(printed).toBe((await outcome(model, { cycles: 40 })).text);
});

test("a chain of ifs whose conditions turn out to be constants runs under Icarus", async () => {
  const top = functionDevice((builder, argument) => {
    const conditions = ["a", "b", "c"].map((name) => builder.forward(name));
    const chosen = conditions.reduce((rest, condition, position) => builder.mux(condition, builder.constant(position + 1, 32), rest), builder.constant(9, 32));
    conditions.forEach((condition, position) => builder.drive(condition, builder.constant(position & 1, 1)));
    return builder.add(argument, chosen);
  });
  const device = await openIcarus(printVerilog(top).map(({ text }) => text), FUNCTION_WIDTHS);
  expect(await callDevice(device, 1000)).toBe(1002);
  await device.close();
});
