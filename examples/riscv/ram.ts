import { hex } from "./hex.js";

/** Where QEMU's `virt` machine has its RAM, and where it starts when it has no firmware. */
export const RAM_BASE = 0x8000_0000;

/** Little-endian bytes at physical addresses. Callers ask `contains` before they read or write. */
export class Ram {
  private readonly view: DataView;

  constructor(readonly size: number) {
    this.view = new DataView(new ArrayBuffer(size));
  }

  contains(address: number, length: number): boolean {
    return address >= RAM_BASE && address + length <= RAM_BASE + this.size;
  }

  read(address: number, size: number): number {
    const offset = address - RAM_BASE;
    if (size === 4) return this.view.getUint32(offset, true);
    return size === 2 ? this.view.getUint16(offset, true) : this.view.getUint8(offset);
  }

  write(address: number, size: number, data: number): void {
    const offset = address - RAM_BASE;
    if (size === 4) this.view.setUint32(offset, data, true);
    else if (size === 2) this.view.setUint16(offset, data, true);
    else this.view.setUint8(offset, data);
  }

  /** A window on the RAM, not a copy. */
  bytes(address: number, length: number): Buffer {
    return Buffer.from(this.view.buffer, address - RAM_BASE, length);
  }

  describe(): string {
    return `RAM (${hex(RAM_BASE)} to ${hex(RAM_BASE + this.size - 1)})`;
  }
}
