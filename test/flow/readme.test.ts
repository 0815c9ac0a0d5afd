import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/hybrid.js";
import { transcript } from "../support/models.js";

test("the README's model runs in software and with its counter in hardware", async () => {
  const [, source] = /```ts\n([^]*?)```/.exec(readFileSync(new URL("../../README.md", import.meta.url), "utf8"));
  const file = join(scratchFolder(), "counter.ts");
  writeFileSync(file, source);
  for (const cut of [{}, { hw: "top.counter", platform: "wasm" }]) expect(await transcript(file, { cycles: 3, ...cut })).toBe("0\n3\n6\ncount 9\nexit 0\n");
});
