// Runs models that call `process.exit`, and saves what each had written when the process would have ended.
// Its arguments are a PartLang file for two devices, and the JSON file to write.
import { writeFileSync } from "node:fs";
import { exit } from "node:process";
import { Module, check, clocked, comb, connect, cycle, final, input, log, output, run, stop, thread, transplant, uint } from "graftsim";

const LAST = 20;
let ranFinally;

class Logger extends Module {
  out = output(uint(8));
  s = clocked(() => (this.out.write(cycle()), log("hw", cycle())));
}

const between = (makeMiddle, makeFirst = () => new Logger()) => () =>
  Object.assign(new Module(), { first: makeFirst(), middle: makeMiddle(), last: new Logger(), f: final(() => log("final")) });

const inClocked = (atLast) => () => Object.assign(new Module(), { s: clocked(() => (log("sw", cycle()), cycle() === LAST && atLast())) });

class InThread extends Module {
  *main() {
    yield LAST;
    exit(4);
  }
  t = thread(() => this.main());
}

class InComb extends Module {
  out = output(uint(8));
  c = comb(() => (cycle() === LAST && process.exit(5), this.out.write(1)));
}

class InTransplant extends Module {
  leave = transplant(() => (log("leaving"), process.exit(6)));
  s = clocked(() => {
    log("before");
    if (cycle() === LAST) this.leave();
    log("after");
  });
}

class Faulty extends Module {
  s = clocked(() => {
    if (cycle() === LAST - 5) throw new Error("first");
  });
}

class Stopper extends Module {
  s = clocked(() => void (cycle() === LAST - 1 && stop(2)));
}

class Reader extends Module {
  value = input(uint(8));
  s = clocked(() => log("read", this.value.read()));
}

function swallow() {
  try {
    process.exit(7);
  } catch {
    log("caught");
  } finally {
    console.error("finally");
    process.exitCode = 1;
    ranFinally = true;
  }
}

function writeEverywhere() {
  process.stdout.write(`out ${cycle()}\n`);
  process.stdout.write(Buffer.from("bytes\n"));
  console.info("info");
  console.error("error");
  if (cycle() === LAST) stop();
}

const MODELS = {
  clocked: between(inClocked(() => process.exit(3))),
  thread: between(() => new InThread()),
  comb: between(() => new InComb()),
  transplant: between(() => new InTransplant()),
  try: between(inClocked(swallow)),
  exitCode: between(inClocked(() => ((process.exitCode = 8), process.exit()))),
  final: between(() => Object.assign(inClocked(stop)(), { f: final(() => process.exit(9)) })),
  listener: between(inClocked(() => (process.once("exit", () => log("bye", cycle())), process.exit(10)))),
  "after a fault": between(inClocked(swallow), () => new Faulty()),
  "after a stop": between(() => new InComb(), () => new Stopper()),
  streams: between(() => Object.assign(new Module(), { s: clocked(writeEverywhere) })),
  "hardware leads"() {
    const top = between(inClocked(() => process.exit(11)))();
    top.reader = new Reader();
    connect(top.first.out, top.reader.value);
    return top;
  },
};

const hw = String.raw`top\.(first|last)`;
const CUTS = {
  software: {},
  "nb-mc": { hw },
  "bl-none": { hw, interface: "bl-none" },
  "nb-sc with stalls": { hw, interface: "nb-sc", stalls: 3 },
  worker: { hw, worker: true },
  "two devices": { part: process.argv[2] },
  check: { hw, start: check },
};

async function observe(model, { start = run, ...options }) {
  let text = "";
  let seen;
  ranFinally = false;
  process.stdout.write = (chunk) => ((text += chunk), true);
  process.stderr.write = (chunk) => ((text += `error: ${chunk}`), true);
  // The last thing that `process.exit` calls.
  process.reallyExit = (status) => {
    seen ??= { text, status, ranFinally };
    Object.assign(process, { _exiting: false, exitCode: undefined });
    throw new Error("exited");
  };
  const ending = await start(model, { platform: "wasm", cycles: 100, ...options }).then(
    ({ exitCode }) => ({ exitCode }),
    (error) => ({ fault: error.diagnostics?.[0].message ?? error.stack }),
  );
  return seen ?? { text, ...ending };
}

const { reallyExit } = process;
const results = {};
for (const [name, model] of Object.entries(MODELS)) {
  results[name] = {};
  for (const [cut, options] of Object.entries(CUTS)) {
    // The caller of a transplant must be in hardware too.
    const whole = name === "transplant" && options.hw ? { hw: "top" } : {};
    results[name][cut] = await observe(model, { ...options, ...whole });
  }
}
Object.assign(process, { reallyExit, exitCode: 0 });
writeFileSync(process.argv[3], JSON.stringify(results));
