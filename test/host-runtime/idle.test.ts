import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Module, bool, check, comb, connect, cycle, final, input, log, output, run, thread, transplant, uint } from "graftsim";
import { freshFile } from "../flow/checkpoint-support.js";
import { INTERFACES, agree, outcome, partFile } from "../support/hybrid.js";

class Sender extends Module {
  valid = output(bool);
  data = output(uint(8));
  sent = 0;
  constructor(count, gap) {
    super();
    Object.assign(this, { count, gap });
  }
  note = transplant(() => log("sent", this.sent));
  *main() {
    for (; this.sent < this.count; this.sent++) {
      this.valid.write(true);
      this.data.write(this.sent + 1);
      yield;
      this.valid.write(false);
      yield this.gap;
    }
    this.note();
  }
  t = thread(() => this.main());
}

class Receiver extends Module {
  valid = input(bool);
  data = input(uint(8));
  *main() {
    for (;;) {
      yield this.valid;
      log(cycle(), "got", this.data.read());
    }
  }
  t = thread(() => this.main());
}

class Gate extends Module {
  a = input(bool);
  y = output(bool);
  c = comb(() => this.y.write(this.a.read()));
}

/** The sender returns in cycle `count * (gap + 1)`. Its signals take `before + after` cycles to reach the receiver. */
const pipe = ({ count = 3, gap = 2, before = 0, after = 0, gated = false } = {}) => () =>
  new (class Top extends Module {
    sender = new Sender(count, gap);
    gate = gated ? new Gate() : undefined;
    receiver = new Receiver();
    f = final(() => log("final", cycle(), this.receiver.data.read()));
    constructor() {
      super();
      if (this.gate) connect(this.sender.valid, this.gate.a, { latency: before });
      connect(this.gate?.y ?? this.sender.valid, this.receiver.valid, { latency: after });
      connect(this.sender.data, this.receiver.data, { latency: before + after });
    }
  })();

const MODELS = {
  "plain connections": [{}, 10],
  "a sender that sends nothing": [{ count: 0 }, 1],
  "a long wait": [{ gap: 5000 }, 15_004],
  "values in flight after the sender has returned": [{ after: 300 }, 308 + 300],
  "a comb": [{ gated: true }, 10],
  "a comb between connections with latency": [{ gated: true, before: 4, after: 7 }, 19 + 11],
};

describe.each(Object.entries(MODELS))("%s", (_, [shape, cycles]) => {
  test.each(["top.sender", "top.receiver", "top", ...(shape.gated ? ["top.gate"] : [])])("goes idle with %s in hardware", async (hw) => {
    const { seen } = await agree(pipe(shape), { hw });
    expect(seen).toMatchObject({ endedBy: "idle", cycles });
    expect(seen.text).toContain(`final ${cycles} ${shape.count ?? 3}\n`);
  });
});

const piped = pipe({ gated: true, before: 4, after: 7 });

test.each([
  ...INTERFACES.map((name) => ({ interface: name })),
  { runAhead: false },
  { stalls: 5 },
  { worker: true },
])("the end is the same with %o", async (options) => {
  for (const hw of ["top.sender", "top.receiver"]) await agree(piped, { hw, ...options });
});

test.each([
  "tohw 0 [ top.sender ]; tohw 1 [ top.receiver ];",
  "tohw 0 [ top.receiver ]; attrib readback = 0 ALL;",
])("the end is the same under %s", async (text) => void (await agree(piped, { part: partFile(text) })));

test("multiplexed threads go idle with the last of them", async () => {
  class Sleeper extends Module {
    constructor(cycles) {
      super();
      this.cycles = cycles;
    }
    *main() {
      yield this.cycles;
      log("done", cycle());
    }
    t = thread(() => this.main());
  }
  const model = () => Object.assign(new Module(), { all: [5, 90, 7].map((cycles) => new Sleeper(cycles)) });
  const { seen } = await agree(model, { part: partFile("tohw 0 [ top.all ]; attrib multiplex = 1 [ top.all ];") });
  expect(seen).toMatchObject({ endedBy: "idle", cycles: 91 });
});

test("the count of cycles does not depend on the bursts that a run is made in", async () => {
  class Top extends Module {
    *main() {
      for (let i = 0; i < 300_000; i++) yield;
    }
    t = thread(() => this.main());
    f = final(() => log("final", cycle()));
  }
  for (const hw of [undefined, "top"]) expect((await outcome(() => new Top(), { hw })).seen.text).toBe("final 300001\n");
});

test("a limit is reached even by an idle model", async () => {
  expect((await agree(piped, { hw: "top", cycles: 500 })).seen).toMatchObject({ endedBy: "limit", cycles: 500 });
});

test("check and waveforms end in the same cycle", async () => {
  const quiet = { platform: "wasm", output: () => {} };
  expect(await check(piped, { ...quiet, hw: "top.receiver" })).toMatchObject({ endedBy: "idle", cycles: 30 });
  const files = [freshFile(), freshFile()];
  for (const [i, hw] of [undefined, "top"].entries()) expect((await run(piped, { ...quiet, hw, vcd: files[i] })).cycles).toBe(30);
  expect(readFileSync(files[1], "utf8")).toBe(readFileSync(files[0], "utf8"));
});

test.each([5, 12, 19, 25, 30])("a run restored at cycle %i ends in the same cycle", async (cycles) => {
  for (const [first, second] of [[undefined, "top"], ["top", undefined]]) {
    const save = freshFile();
    await outcome(piped, { hw: first, cycles, save });
    expect((await outcome(piped, { hw: second, restore: save })).seen).toMatchObject({ endedBy: "idle", cycles: 30 });
  }
});

describe("a model that can wake a thread by itself is not idle", () => {
  const waitingFor = (makeAlarm) => () =>
    new (class Top extends Module {
      alarm = makeAlarm();
      *main() {
        yield this.alarm.rings;
        throw new Error("woke");
      }
      t = thread(() => this.main());
    })();

  class Clock extends Module {
    rings = output(bool);
    c = comb(() => this.rings.write(cycle() === 700));
  }

  class Loop extends Module {
    rings = output(bool);
    last = input(uint(10));
    next = output(uint(10));
    c = comb(() => (this.next.write(this.last.read() + 1), this.rings.write(this.last.read() === 700)));
    constructor() {
      super();
      connect(this.next, this.last, { latency: 1 });
    }
  }

  test.each([Clock, Loop])("%o", async (Alarm) => {
    expect((await agree(waitingFor(() => new Alarm()), { hw: "top.alarm" })).seen.fault).toContain("woke (cycle 700");
  });

  test("by chance", async () => {
    class Dice extends Module {
      rings = output(bool);
      c = comb(() => this.rings.write(Math.random() < 0.001));
    }
    expect((await outcome(waitingFor(() => new Dice()))).seen.fault).toContain("woke");
  });
});
