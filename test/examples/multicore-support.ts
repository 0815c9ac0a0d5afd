import { fileURLToPath } from "node:url";
import { run } from "graftsim";
import model from "../../examples/multicore/model.js";

export const file = (name: string) => fileURLToPath(new URL(`../../examples/multicore/${name}`, import.meta.url));
const CYCLE_LIMIT = 2_000_000;

/** What each program must print, worked out in another way. */
export const EXPECTED = {
  radix(size: number) {
    const keys = Array.from({ length: size }, (_, i) => Math.imul(i + 1, 2654435761) >>> 16).sort((a, b) => a - b);
    return `Sorted ${size} keys, checksum ${keys.reduce((sum, key, i) => (sum + key * (i + 1)) % 2 ** 32, 0)}\n`;
  },
  locks(size: number) {
    const balances = [100_000, 100_000, 100_000, 100_000];
    for (let i = 0; i < size; i++) {
      balances[i % 4] -= i % 97;
      balances[(i + 1 + (Math.floor(i / 4) % 3)) % 4] += i % 97;
    }
    return `Balances ${balances.join(" ")}\n`;
  },
};

export async function observe(params: object, options = {}) {
  let text = "";
  const result = await run(model, { params, cycles: CYCLE_LIMIT, platform: "wasm", ...options, output: (more) => (text += more) });
  return { text, exitCode: result.exitCode, endedBy: result.endedBy, cycles: result.cycles, statistics: result.statistics };
}
