// Puts the hardware of many cases in one Verilator build, behind a switch that the first frame sets.
import { CircuitBuilder } from "../src/hdl-gen/netlist/circuit-builder.js";
import { addressWidth } from "../src/hdl-gen/netlist/netlist.js";
import type { Wire } from "../src/hdl-gen/netlist/netlist.js";
import { printVerilog } from "../src/hdl-gen/verilog/print.js";
import { bufferedFrames } from "../src/host-runtime/device.js";
import type { Device, FrameWidths } from "../src/host-runtime/device.js";
import type { BuildCache } from "../src/platforms/build-cache.js";
import { openVerilator } from "../src/platforms/verilator/device.js";
import type { Hardware, OpenDevice } from "./devices.js";

/** Starts every task, and builds once each has either asked for a device or ended. */
export async function inOneBuild<T>(tasks: readonly ((open: OpenDevice) => Promise<T>)[], cache: BuildCache): Promise<T[]> {
  const waiting: { hardware: Hardware; answer: (device: Promise<Device>) => void }[] = [];
  const results: Promise<T>[] = [];
  for (const task of tasks) {
    await new Promise<unknown>((arrived) => {
      const result = task((hardware) => new Promise((answer) => arrived(waiting.push({ hardware, answer }))));
      results.push(result);
      result.then(arrived, arrived);
    });
  }
  // Very wide frames shorten a device's buffers, so such designs cannot stand in for the others.
  for (const capacity of new Set(waiting.map(({ hardware }) => bufferedFrames(hardware.widths)))) {
    const members = waiting.filter(({ hardware }) => bufferedFrames(hardware.widths) === capacity);
    const { top, widths } = behindSwitch(members.map(({ hardware }) => hardware));
    const files = printVerilog(top);
    members.forEach(({ hardware, answer }, position) => {
      answer(openVerilator(files, widths, { cache }).then((all) => switchTo(position, all, widths, hardware.widths)));
    });
  }
  return Promise.all(results);
}

function behindSwitch(designs: readonly Hardware[]): Hardware {
  const widest = (side: keyof FrameWidths): number => Math.max(...designs.map(({ widths }) => widths[side]));
  const widths = { downWords: widest("downWords"), upWords: widest("upWords") };
  const builder = new CircuitBuilder("graft_top", "controller", "Many designs. The first frame chooses one.");
  const [valid, data, ready] = [
    builder.input("down_valid"),
    builder.input("down_data", 32 * widths.downWords),
    builder.input("up_ready"),
  ];
  const hasChosen = builder.register("has_chosen");
  const chosen = builder.register("chosen", addressWidth(designs.length));
  builder.update(hasChosen, valid, true);
  builder.update(chosen, builder.and(valid, builder.not(hasChosen)), builder.resize(data, chosen.width));
  const instances = designs.map((design, position) => {
    const instance = builder.instance(`case_${position}`, design.top);
    const isChosen = builder.and(hasChosen, builder.is(chosen, position));
    instance.inputs.set("down_valid", builder.and(isChosen, valid));
    instance.inputs.set("down_data", builder.resize(data, 32 * design.widths.downWords));
    instance.inputs.set("up_ready", builder.and(isChosen, ready));
    return instance;
  });
  const output = (label: string, width: number): Wire =>
    builder.select(
      chosen,
      instances.map((instance) => builder.resize(builder.outputOf(instance, label), width)),
    );
  builder.output("down_ready", builder.or(builder.not(hasChosen), output("down_ready", 1)));
  builder.output("up_valid", builder.and(hasChosen, output("up_valid", 1)));
  builder.output("up_data", output("up_data", 32 * widths.upWords));
  return { top: builder.circuit, widths };
}

async function switchTo(position: number, all: Device, wide: FrameWidths, own: FrameWidths): Promise<Device> {
  all.down[0] = position;
  all.submit(1);
  await all.collect(1);
  const down = new Uint32Array(bufferedFrames(own) * own.downWords);
  const up = new Uint32Array(bufferedFrames(own) * own.upWords);
  return {
    down,
    up,
    submit(frames) {
      for (let i = 0; i < frames; i++)
        all.down.set(down.subarray(i * own.downWords, (i + 1) * own.downWords), i * wide.downWords);
      all.submit(frames);
    },
    async collect(clockLimit) {
      const frames = await all.collect(clockLimit);
      for (let i = 0; i < frames; i++) up.set(all.up.subarray(i * wide.upWords, i * wide.upWords + own.upWords), i * own.upWords);
      return frames;
    },
    fpgaCycles: () => all.fpgaCycles(),
    close: () => all.close(),
  };
}
