import { readFileSync, readdirSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { Runner } from "../../fuzz/runner.js";

const folder = new URL("regressions/", import.meta.url);
const runner = new Runner();
afterAll(() => runner.close());

test.each(readdirSync(folder))("%s", async (name) => {
  const source = readFileSync(new URL(name, folder), "utf8");
  const [{ outcome, detail }] = await runner.run([source], /^\/\/ platform: (\w+)$/m.exec(source)[1]);
  expect(outcome, detail).toBe(source.includes('log("hazard"') ? "guarded" : "agreed");
});
