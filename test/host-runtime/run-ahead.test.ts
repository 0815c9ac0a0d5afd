import { describe, expect, test } from "vitest";
import { Module, bool, clocked, comb, connect, cycle, final, input, log, output, stop, thread, transplant, uint } from "graftsim";
import { INTERFACES, agree, outcome } from "../support/hybrid.js";
import { importModel } from "../support/models.js";

/** `ending` is called in every cycle, with the running total. */
class Accumulator extends Module {
  data = input(uint(16));
  total = output(uint(16));
  sum = 0;
  constructor(readonly ending = () => {}) { super(); }
  step = clocked(() => {
    this.sum = (this.sum * 3 + this.data.read()) & 0xffff;
    this.total.write(this.sum);
    if (cycle() % 97 === 0) log("hardware", cycle(), this.sum);
    this.ending(this.sum);
  });
}

/** Software runs before and after the hardware in each cycle. With no latency back, data flows one way. */
function pipeline({ hardware, early = () => {}, late = () => {}, back, forward = 0 }) {
  class Top extends Module {
    data = output(uint(16));
    total = input(uint(16), 0);
    seen = 0;
    before = clocked(() => {
      this.seen = (this.seen + this.total.read()) % 65_521;
      this.data.write(this.seen + 7 * cycle());
      if (cycle() % 97 === 0) log("early", cycle(), this.seen);
      early();
    });
    dut = new Accumulator(hardware);
    after = clocked(() => {
      if (cycle() % 97 === 0) log("late", cycle());
      late();
    });
    report = final(() => log("final", cycle(), this.seen, this.dut.sum, this.total.read(), this.dut.total.read()));
    constructor() {
      super();
      connect(this.data, this.dut.data, { latency: forward });
      if (back !== undefined) connect(this.dut.total, this.total, { latency: back });
    }
  }
  return () => new Top();
}

const stopAt = (when, code) => () => void (cycle() === when && stop(code));
const throwAt = (when) => () => {
  if (cycle() === when) throw new Error(`broke in ${cycle()}`);
};
const tripsPerCycle = ({ result }) => result.link.roundTrips / result.cycles;

test("software leads across a one-way cut", async () => {
  expect(tripsPerCycle(await agree(pipeline({ late: stopAt(20_000, 3) }), { hw: "top.dut" }))).toBeLessThan(0.01);
});

test.each([4, 32])("about %i cycles pass in each round trip across that latency", async (latency) => {
  const ran = await agree(pipeline({ late: stopAt(4000, 0), back: latency, forward: latency }), { hw: "top.dut" });
  expect(tripsPerCycle(ran)).toBeLessThan(1.1 / latency);
});

test.each([[{ back: 16, forward: 16 }, 1.1 / 16], [{ back: 0, forward: 16 }, 1.1 / 16]])("hardware that can stop leads across the latency of %o", async (connections, most) => {
  expect(tripsPerCycle(await agree(pipeline({ hardware: stopAt(4000, 1), ...connections }), { hw: "top.dut" }))).toBeLessThan(most);
});

test("hardware with no inputs leads software that reads it in every cycle", async () => {
  const model = () => {
    const top = Object.assign(new Module(), { x: output(uint(16)), sum: 0 });
    top.dut = clocked(() => (top.x.write(top.x.read() * 5 + 1), cycle() === 9000 && stop(2)));
    top.consume = clocked(() => (top.sum += Math.sqrt(top.x.read())));
    return Object.assign(top, { report: final(() => log(top.sum, top.x.read())) });
  };
  expect(tripsPerCycle(await agree(model, { hw: "top.dut" }))).toBeLessThan(0.01);
});

test("hardware leads the torus, at one FPGA cycle for each target cycle", async () => {
  const ran = await agree(await importModel("torus"), { hw: "top.tiles" });
  expect(tripsPerCycle(ran)).toBeLessThanOrEqual(0.01);
  expect(ran.result.fpgaCycles / ran.result.cycles).toBeLessThanOrEqual(1.05);
});

describe.each([{}, { back: 0 }, { back: 5, forward: 7 }, { back: 0, forward: 7 }])("with connections %o", (connections) => {
  const ENDINGS = {
    "hardware stops": { hardware: stopAt(291, 4) },
    "both stop in one cycle, hardware first": { hardware: stopAt(291, 4), late: stopAt(291, 5) },
    "both stop in one cycle, software first": { hardware: stopAt(291, 4), early: stopAt(291, 5) },
    "hardware throws": { hardware: throwAt(291) },
    "software throws before the hardware's turn": { early: throwAt(291) },
    "software throws after the hardware's turn": { late: throwAt(291) },
    "hardware throws, and software would later": { hardware: throwAt(291), early: throwAt(292) },
    "hardware stops, and software would throw later": { hardware: stopAt(291, 2), early: throwAt(292) },
    "software stops, and hardware would throw later": { hardware: throwAt(292), late: stopAt(291, 2) },
    "the cycle limit ends the run": {},
  };
  test.each(Object.entries(ENDINGS))("%s", async (_, ending) => {
    for (const options of [{}, { stalls: 5 }, { interface: "bl-sc" }]) {
      await agree(pipeline({ ...connections, ...ending }), { hw: "top.dut", cycles: 500, ...options });
    }
  });
});

describe("while software waits for a port", () => {
  function sleeper(ending) {
    class Timer extends Module {
      period = input(uint(12));
      tick = output(bool);
      isHalfway = output(bool);
      count = 0;
      note = transplant((count) => {
        log("transplant", cycle(), count);
        if (ending === "transplant stops" && cycle() > 3000) stop(9);
      });
      halfway = comb(() => this.isHalfway.write(this.count === 200));
      step = clocked(() => {
        const wraps = this.count >= this.period.read();
        this.count = wraps ? 0 : (this.count + 1) & 0xfff;
        this.tick.write(wraps);
        if (cycle() % 1000 === 999) log("hardware", cycle());
        if (ending.startsWith("transplant") && (this.count === 150 || this.count === 201)) this.note(this.count);
        if (cycle() === 3333 && ending === "hardware stops") stop(6);
        if (cycle() === 3333 && ending === "hardware throws") throw new RangeError("late");
      });
    }
    class Top extends Module {
      period = output(uint(12), 400);
      main = thread(() => this.run());
      dut = new Timer();
      constructor() {
        super();
        connect(this.period, this.dut.period);
      }
      *run() {
        for (let round = 0; round < 12; round++) {
          yield this.dut.isHalfway;
          log("halfway", cycle());
          yield this.dut.tick;
          log("tick", cycle());
          this.period.write(400 + 37 * round);
          yield 1 + round;
        }
        stop(1);
      }
      report = final(() => log(cycle(), this.dut.count, this.dut.isHalfway.read()));
    }
    return () => new Top();
  }

  test.each(["software stops", "hardware stops", "hardware throws", "transplants", "transplant stops"])("%s", async (ending) => {
    const ran = await agree(sleeper(ending), { hw: "top.dut" });
    if (ran.result) expect(tripsPerCycle(ran)).toBeLessThan(0.03);
    await agree(sleeper(ending), { hw: "top.dut", stalls: 2 });
    await agree(sleeper(ending), { hw: "top.dut", cycles: 1234 });
  });
});

test.each(INTERFACES)("latency between two hardware modules works under %s", async (name) => {
  class Ring extends Module {
    stages = [0, 1, 2, 3].map(() => new Accumulator());
    constructor() {
      super();
      [1, 3, 9, 300].forEach((latency, i) => connect(this.stages[i].total, this.stages[(i + 1) % 4].data, { latency }));
      this.stages[0].sum = 11;
    }
    report = final(() => log(this.stages.map((stage) => [stage.sum, stage.data.read()])));
  }
  await agree(() => new Ring(), { hw: "top.stages", interface: name, cycles: 700 });
});

test("an interrupt ends the run on a whole cycle, and final still sees the hardware's state", async () => {
  const controller = new AbortController();
  const options = { hw: "top.tiles", params: { cycles: 1e12, side: 3 } };
  const model = await importModel("torus");
  const { seen } = await outcome(model, { ...options, signal: controller.signal, onProgress: (cycles) => cycles > 2000 && controller.abort() });
  expect(seen.endedBy).toBe("interrupt");
  expect((await outcome(model, { params: options.params, cycles: seen.cycles })).seen.text).toBe(seen.text);
});
