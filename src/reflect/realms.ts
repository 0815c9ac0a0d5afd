// Jest runs a test among fresh built-ins, and then swaps in Node's own Uint8Array and ArrayBuffer. So `fill` on a Uint8Array
// and `fill` on an Int32Array are different functions there, while the compiler knows a built-in by its identity.

/** Gives the other typed arrays the same methods as Uint8Array, which do the same. Outside such a sandbox it does nothing. */
export function unifyTypedArrays(): void {
  const [own, nodes] = [Int32Array, Uint8Array].map((maker) => Object.getPrototypeOf(maker) as { prototype: object });
  if (own === nodes) return;
  const buffers = Object.getPrototypeOf(new Int32Array().buffer) as object;
  copyMethods(nodes!, own!);
  copyMethods(nodes!.prototype, own!.prototype);
  if (buffers === ArrayBuffer.prototype) return;
  copyMethods(ArrayBuffer.prototype, buffers);
  Object.setPrototypeOf(buffers, ArrayBuffer.prototype);
}

function copyMethods(from: object, to: object): void {
  for (const key of Reflect.ownKeys(from)) {
    const descriptor = Object.getOwnPropertyDescriptor(from, key)!;
    const isMethod = key !== "constructor" && typeof (descriptor.value ?? descriptor.get) === "function";
    if (isMethod) Object.defineProperty(to, key, descriptor);
  }
}
