import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { HARDWARE, commonJsCopy, here, outcome } from "./support.js";

const GROUPS = ["numbers", "control", "objects", "arrays", "varying", "mixed-kinds", "array-steps", "sorting", "iterators", "conversions", "processes", "packages"];
const commonJs = commonJsCopy();

for (const group of GROUPS) {
  const { default: build, snippets } = await import(`./snippets/${group}.ts`);

  describe(group, () => {
    let software, hardware;
    beforeAll(async () => {
      software = await outcome(build);
      hardware = await outcome(build, HARDWARE);
      if (software.error ?? hardware.error) throw software.error ?? hardware.error;
    });

    test.each(Object.keys(snippets))("%s", (name) => {
      const linesOf = ({ text }) => text.split("\n").filter((line) => line.startsWith(`${name}:`));
      expect(linesOf(software)).not.toEqual([]);
      expect(linesOf(hardware)).toEqual(linesOf(software));
    });

    test.each([["an ES module", here("snippets")], ["CommonJS", commonJs]])("all of them, loaded by tsx as %s", async (_, folder) => {
      expect(await outcome(join(folder, `${group}.ts`), HARDWARE)).toEqual(software);
    });
  });
}
