// The program on a model's hart, made to take the same path each time that it is run.
import { FastForward } from "../../library/riscv/fast-forward.js";
import type { Harts } from "../../library/riscv/harts.js";
import { hex } from "../../library/riscv/hex.js";
import { accessesCycles } from "../../library/riscv/isa/csrs.js";
import type { Step } from "../../library/riscv/records.js";
import type { Trap } from "../../library/riscv/traps.js";
import { GraftError } from "../../reflect/diagnostics.js";
import { withinRun } from "../../sim/effects.js";
import type { RunContext } from "../../sim/effects.js";
import { divertingWrites } from "../../sim/standard-streams.js";

/** `j .` */
const JUMP_TO_SELF = 0x6f;

export interface Surroundings {
  /** By default its output is dropped, and so is its standard error. */
  readonly print?: (text: string) => void;
  /** The cycle that it sees. By default each instruction takes one, however it is run. */
  readonly clock?: (() => number) | undefined;
}

export class Program {
  exitCode: number | undefined;
  readsClock = false;
  private readonly fastForward: FastForward;
  private readonly context: RunContext;
  /** The instructions that the model ran while it was built. */
  private readonly skipped: number;

  constructor(
    private readonly harts: Harts,
    { print, clock = () => this.position }: Surroundings = {},
  ) {
    this.fastForward = new FastForward(harts);
    this.skipped = this.retired;
    const { hostWork } = harts;
    const { breakpoint, privileged } = hostWork;
    const readClock = (): number => ((this.readsClock = true), clock());
    const effects = {
      print: print ?? ((): void => {}),
      stop: (code: number) => void (this.exitCode ??= code),
      requireEffectsAllowed: () => {},
    };
    this.context = {
      ...effects,
      get cycle() {
        return readClock();
      },
    };
    hostWork.breakpoint = (hart, trap) => {
      this.refuseChangesToFiles(trap);
      const call = (): ReturnType<typeof breakpoint> => withinRun(this.context, () => breakpoint(hart, trap));
      return print ? call() : divertingWrites(() => {}, call);
    };
    hostWork.privileged = (hart, trap, ...rest) =>
      withinRun({ ...effects, cycle: accessesCycles(trap.value) ? readClock() : 0 }, () => privileged(hart, trap, ...rest));
  }

  /** The instructions finished so far. */
  get position(): number {
    return this.retired - this.skipped;
  }

  get hasExited(): boolean {
    return this.harts.hasExited;
  }

  /** Equal for two runs that have done the same. */
  get fingerprint(): string {
    return [this.position, this.exitCode, this.harts.pc(0), ...this.harts.state.registers].join();
  }

  /** The address of the jump to itself that the program has reached, if it has. */
  get stuckAt(): string | undefined {
    const { pc, word } = this.harts.fetch(0, this.harts.pc(0));
    return word === JUMP_TO_SELF && !this.hasExited ? hex(pc) : undefined;
  }

  /** Runs up to a position, or to the exit. */
  skipTo(position: number, tally?: Float64Array): void {
    // An instruction that traps is run without being finished.
    while (this.isBefore(position)) this.fastForward.runTallying(0, position - this.position, tally);
  }

  /** The same, more slowly, showing each instruction. */
  stepTo(position: number, show: (step: Step) => void): void {
    while (this.isBefore(position)) show(this.harts.step(0));
  }

  isBefore(position: number): boolean {
    return this.position < position && !this.hasExited;
  }

  flushOutput(): void {
    withinRun(this.context, () => this.harts.hostWork.semihosting.flush());
  }

  private get retired(): number {
    return this.harts.state.retired[0]! + this.harts.hostWork.emulatedFor(0);
  }

  private refuseChangesToFiles({ pc, a, b }: Trap): void {
    const { semihosting } = this.harts.hostWork;
    if (!semihosting.isCall(pc) || !semihosting.changesFiles(a, b)) return;
    throw new GraftError({
      message: `The program is about to write, rename or remove a file, at pc ${hex(pc)}`,
      hint: "Sampling runs it several times, so it may only read files. Have it print its results.",
    });
  }
}
