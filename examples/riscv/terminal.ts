import { StringDecoder } from "node:string_decoder";
import { print } from "graftsim";

/** Prints a program's bytes. A UTF-8 character may arrive one byte at a time, so its start is held back. */
export class Terminal {
  private readonly decoder = new StringDecoder("utf8");

  write(bytes: Buffer): void {
    print(this.decoder.write(bytes));
  }

  flush(): void {
    print(this.decoder.end());
  }
}
