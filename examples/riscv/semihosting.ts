import { GraftError, cycle, stop } from "graftsim";
import { hex } from "./hex.js";
import type { Ram } from "./ram.js";
import type { Terminal } from "./terminal.js";

enum Operation {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteString = 0x04,
  Write = 0x05,
  Read = 0x06,
  FileLength = 0x0c,
  Clock = 0x10,
  Time = 0x11,
  Errno = 0x13,
  GetCommandLine = 0x15,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

/** `slli x0, x0, 31` and `srai x0, x0, 7`, which mark the `ebreak` between them as a call. */
const ENTRY_MARK = 0x01f01013;
const EXIT_MARK = 0x40705013;

const NORMAL_EXIT = 0x20026;
const E2BIG = 7;
const EBADF = 9;

/** Time is the target's, so that runs repeat. At this rate picolibc's `clock()` counts cycles. */
const CYCLES_PER_SECOND = 1_000_000;

const TERMINAL_FILE = ":tt";
const FEATURES_FILE = ":semihosting-features";
/** A magic number, then one bit each for the extended exit and for standard error through `:tt`. */
const FEATURES = Buffer.from("SHFB\x03");

interface OpenFile {
  readonly isTerminal: boolean;
  position: number;
}

/** The calls that a C library makes to start, print, tell the time and exit. Host files are out of reach. */
export class Semihosting {
  /** By handle. Handle 0 is never given out. */
  private readonly files: (OpenFile | undefined)[] = [];
  private errno = 0;
  private pc = 0;

  constructor(private readonly ram: Ram, private readonly terminal: Terminal, private readonly commandLine: string) {}

  isCall(pc: number): boolean {
    return this.ram.contains(pc - 4, 12) && this.ram.read(pc - 4, 4) === ENTRY_MARK && this.ram.read(pc + 4, 4) === EXIT_MARK;
  }

  /** Returns the value for a0. For most operations, `argument` is the address of a block of words. */
  call(pc: number, operation: Operation, argument: number): number {
    this.pc = pc;
    const word = (index: number): number => this.memory(argument + 4 * index, 4).readUInt32LE();
    switch (operation) {
      case Operation.Open: return this.open(this.memory(word(0), word(2)).toString());
      case Operation.Close: return this.close(word(0));
      case Operation.WriteCharacter: return this.show(this.memory(argument, 1));
      case Operation.WriteString: return this.show(this.stringAt(argument));
      case Operation.Write: return this.write(word(0), this.memory(word(1), word(2)));
      case Operation.Read: return this.read(word(0), this.memory(word(1), word(2)));
      case Operation.FileLength: return this.fileLength(word(0));
      case Operation.Clock: return Math.floor((100 * cycle()) / CYCLES_PER_SECOND);
      case Operation.Time: return Math.floor(cycle() / CYCLES_PER_SECOND);
      case Operation.Errno: return this.errno;
      case Operation.GetCommandLine: return this.getCommandLine(word(0), word(1), argument + 4);
      case Operation.Exit: return this.exit(argument, 0);
      case Operation.ExitExtended: return this.exit(word(0), word(1));
      case Operation.Elapsed: return this.elapsed(argument);
      case Operation.TickFrequency: return CYCLES_PER_SECOND;
      default: throw this.error(`operation ${hex(operation)} is not supported`);
    }
  }

  private open(name: string): number {
    if (name !== TERMINAL_FILE && name !== FEATURES_FILE) {
      throw this.error(`opening the host file ${JSON.stringify(name)} is not supported`);
    }
    let handle = 1;
    while (this.files[handle]) handle++;
    this.files[handle] = { isTerminal: name === TERMINAL_FILE, position: 0 };
    return handle;
  }

  private close(handle: number): number {
    if (!this.files[handle]) return this.fail(EBADF);
    this.files[handle] = undefined;
    return 0;
  }

  /** Like `read`, returns the number of bytes left over. */
  private write(handle: number, data: Buffer): number {
    return this.files[handle]?.isTerminal ? this.show(data) : data.length;
  }

  private read(handle: number, destination: Buffer): number {
    const file = this.files[handle];
    if (!file) return destination.length;
    if (file.isTerminal) throw this.error("reading standard input is not supported");
    const copied = FEATURES.copy(destination, 0, file.position);
    file.position += copied;
    return destination.length - copied;
  }

  private fileLength(handle: number): number {
    const file = this.files[handle];
    if (!file) return this.fail(EBADF);
    return file.isTerminal ? 0 : FEATURES.length;
  }

  private show(data: Buffer): number {
    this.terminal.write(data);
    return 0;
  }

  private getCommandLine(address: number, capacity: number, lengthAddress: number): number {
    const text = Buffer.from(`${this.commandLine}\0`);
    if (text.length > capacity) return this.fail(E2BIG);
    text.copy(this.memory(address, text.length));
    this.memory(lengthAddress, 4).writeUInt32LE(text.length - 1);
    return 0;
  }

  private elapsed(address: number): number {
    this.memory(address, 8).writeBigUInt64LE(BigInt(cycle()));
    return 0;
  }

  private exit(reason: number, status: number): number {
    stop(reason === NORMAL_EXIT ? status & 0xff : 1);
    return 0;
  }

  private fail(errno: number): number {
    this.errno = errno;
    return -1;
  }

  private stringAt(address: number): Buffer {
    let end = address;
    while (this.memory(end, 1)[0] !== 0) end++;
    return this.memory(address, end - address);
  }

  /** A window on the program's memory. An empty one may be at any address. */
  private memory(address: number, length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    if (!this.ram.contains(address, length)) throw this.error(`the data at ${hex(address)} is outside ${this.ram.describe()}`);
    return this.ram.bytes(address, length);
  }

  private error(problem: string): GraftError {
    return new GraftError(`semihosting call at pc ${hex(this.pc)}: ${problem}`);
  }
}
