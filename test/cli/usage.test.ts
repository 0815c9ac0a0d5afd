import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, graft } from "./support.js";

test("--version prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(await graft(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test.each(["run", "check", "partition", "rtl", "area"])("%s --help has examples, and the manual has its options", async (command) => {
  const { status, stdout } = await graft([command, "--help"]);
  expect(status).toBe(0);
  expect(stdout).toContain(`Examples:\n  graft ${command} model.ts`);
  const manual = readFileSync(join(ROOT, "docs/command-line.md"), "utf8");
  for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) expect(manual).toContain(flag);
});

test.each([
  ["", "Usage: graft"],
  ["rnu m.ts", "Did you mean run?"],
  ["run m.ts --cycels 3", "Did you mean --cycles?"],
  ["run", "missing required argument 'model'"],
  ["run m.ts --cycles 1.5", "--cycles needs a whole number"],
  ["run m.ts --platform wasn", "The nearest is wasm"],
  ["run m.ts --interface bl-mc", "There is no bl-mc interface"],
  ["run m.ts --hw a --part b", "cannot be used with"],
  ["run m.ts --hw a --hw b", "--hw may be given only once"],
  ["check m.ts", "graft check needs a cut"],
  ["rtl m.ts --hw a", "--out DIR"],
  ["area m.ts --hw a --family ice4", "The nearest is ice40"],
])("graft %s is wrong usage", async (line, message) => {
  const { status, stdout, stderr } = await graft(line.split(" ").filter(Boolean));
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
