import { expect, test } from "vitest";
import { areaText } from "../../src/cli/area-text.js";
import { joinDevices } from "../../src/flow/report/area-report.js";
import { findPart, fitOf } from "../../src/platforms/yosys/parts.js";

const part = findPart("xc7a35t");
const of = (luts, flipFlops = 0, blockRams = 0) => ({ luts, flipFlops, blockRams, dsps: 0 });

function device(id, total) {
  const hop = { instance: "top.tiles.1", role: "model", name: "sum", source: null };
  const instance = (name, luts, more = {}) => ({ name, parent: "top", device: id, ...of(luts), own: of(luts), ...more });
  return {
    id, family: "xc7", total, fit: fitOf(total, part),
    modules: [{ name: "Tile", role: "model", instances: 64, ...total }],
    breakdown: { model: total, wrapper: of(10), controller: of(200), readback: of(1000), acrossModules: of(-1210) },
    instances: [
      instance("top", 900, { parent: null }), instance("top.tiles.0", 300), instance("top.tiles.1", 300),
      instance("top.cores.0", 250, { sharedBy: ["top.cores.0", "top.cores.1"] }),
    ],
    timing: {
      nanoseconds: 25, megahertz: 40, targetMegahertz: 50,
      path: [
        { ...hop, kind: "start", nanoseconds: 0.5 },
        { ...hop, kind: "logic", nanoseconds: 24, source: { file: "tile.ts", line: 7, text: "this.sum += this.sum * 3;" } },
        { ...hop, kind: "end", nanoseconds: 25, instance: null, role: "controller", name: "up_data" },
      ],
    },
  };
}

test("the area report says whose estimate it is, where the area goes, and what overflows", () => {
  expect(areaText(joinDevices([device(0, of(23908, 8192, 0.5))], part))).toMatchInlineSnapshot(`
    "Area on xc7. This is Yosys's estimate, before placement.

    Module  Role   Instances    LUTs  Flip-flops  Block RAMs  DSPs
    Tile    model         64  23,908       8,192         0.5     0
    Total                     23,908       8,192         0.5     0

    Purpose           LUTs  Flip-flops  Block RAMs  DSPs
    The model       23,908       8,192         0.5     0
    Wrappers            10           0           0     0
    Controller         200           0           0     0
    Readback         1,000           0           0     0
    Across modules  -1,210           0           0     0

    Instance, with all inside it  Count  LUTs  Flip-flops  Block RAMs  DSPs
    top                               1   900           0           0     0
    top.tiles.0..1                    2   300           0           0     0  each
    top.cores.0..1                    1   250           0           0     0  multiplexed

    Estimated clock: 40 MHz, short of the 50 MHz that it was scheduled for. This is a rough figure, not calibrated by routing.
    The longest path takes 25.0 ns:
        ns  Instance     Line
       0.5  top.tiles.1             (from sum)
      24.0  top.tiles.1  tile.ts:7  this.sum += this.sum * 3;
      25.0  controller              (into up_data)

    It does not fit xc7a35t. LUTs: 3,108 too many.
                 LUTs  Flip-flops  Block RAMs  DSPs
    Used       23,908       8,192         0.5     0
    Available  20,800      41,600          50    90
    Use          115%       19.7%          1%    0%
    Try a larger part, less in hardware, or the attributes multiplex = 1, readback = 0 and memory = "host".
    "
  `);
});

test("several devices are checked one by one, and summed", () => {
  const text = areaText(joinDevices([device(1, of(20000)), device(2, of(21000))], part));
  expect(text).toMatch(/^Device 1\n[^]*^It fits[^]*^Device 2\n[^]*^It does not fit/m);
  expect(text).toMatch(/^1 +20,000 .* yes\n2 +21,000 .* no\nTotal +41,000 /m);
});
