// The host's end of the frame ports is more logic in the same machine, so it is optimised along with the design.
import type { Circuit } from "../../hdl-gen/netlist/netlist.js";
import { END_OF_REPLY, bufferedFrames } from "../../host-runtime/device.js";
import type { FrameWidths } from "../../host-runtime/device.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { fromWords, toLimbs, toWord } from "./bits.js";
import { flatten } from "./flatten.js";
import type { Machine } from "./machine.js";
import { columnsAt } from "./memory-map.js";
import type { Storage } from "./memory-map.js";
import type { Word } from "./words.js";

/** Addresses in the module's memory. Counts are 32-bit words that count bytes. */
export interface PortLayout {
  readonly down: number;
  readonly up: number;
  readonly submittedCount: number;
  readonly sentCount: number;
  readonly receivedCount: number;
  /** Set once the reply has ended or `up` is full. */
  readonly stopFlag: number;
}

const CACHE_LINE = 64;

/** Adds the design to the machine, between buffers of frames. */
export function connectFramePorts(machine: Machine, top: Circuit, widths: FrameWidths): PortLayout {
  checkPorts(top, widths);
  const { graph, map } = machine;
  const capacity = bufferedFrames(widths);
  const [downBytes, upBytes] = [4 * widths.downWords, 4 * widths.upWords];
  // The design may read `down_data` after the last frame has gone, so there is one to spare.
  const down = map.allocate((capacity + 1) * downBytes, CACHE_LINE);
  const up = map.allocate(capacity * upBytes, CACHE_LINE);
  const [submitted, sent, received, stop] = [map.scalar(32), map.scalar(32), map.scalar(32), map.scalar(1)];

  const downValid = graph.binary("ult", graph.load(sent), graph.load(submitted));
  const outputs = flatten(
    machine,
    top,
    new Map([
      ["down_valid", fromWords([downValid], 1)],
      [
        "down_data",
        fromWords(
          columnsAt(down, 8 * downBytes).map((column) => graph.load(column, graph.load(sent))),
          8 * downBytes,
        ),
      ],
      // The clock stops when `up` is full, so every cycle that runs has room.
      ["up_ready", fromWords([graph.constant(1)], 1)],
    ]),
  );

  const write = (storage: Storage, enable: Word, value: Word, offset?: Word): void =>
    machine.addState(storage, 0, [{ enable, value, offset }]);
  const upValid = toWord(graph, outputs.get("up_valid")!);
  const frame = toLimbs(graph, outputs.get("up_data")!);
  const nowReceived = graph.binary("add", graph.load(received), upBytes);
  const ends = graph.binary("and", graph.convert(frame[0]!, 32), END_OF_REPLY);
  columnsAt(up, 8 * upBytes).forEach((column, i) => write(column, upValid, frame[i]!, graph.load(received)));
  write(stop, upValid, graph.binary("or", ends, graph.binary("eq", nowReceived, capacity * upBytes)));
  write(received, upValid, nowReceived);
  const taken = graph.binary("and", downValid, toWord(graph, outputs.get("down_ready")!));
  write(sent, taken, graph.binary("add", graph.load(sent), downBytes));
  return {
    down,
    up,
    submittedCount: submitted.address,
    sentCount: sent.address,
    receivedCount: received.address,
    stopFlag: stop.address,
  };
}

function checkPorts(top: Circuit, { downWords, upWords }: FrameWidths): void {
  const expected = [
    [top.inputs, { down_valid: 1, down_data: 32 * downWords, up_ready: 1 }],
    [top.outputs, { down_ready: 1, up_valid: 1, up_data: 32 * upWords }],
  ] as const;
  for (const [ports, widths] of expected) {
    for (const [label, width] of Object.entries(widths)) {
      if (ports.get(label)?.width !== width)
        throw new GraftError(`${top.name} needs a ${width}-bit port ${label} to be a device`);
    }
  }
}
