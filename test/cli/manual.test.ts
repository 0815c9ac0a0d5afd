import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, graft, scratchFolder } from "./support.js";

test("the model in the modelling guide prints what the guide says", async () => {
  const guide = readFileSync(join(ROOT, "docs/modelling.md"), "utf8");
  const [, model, command, printed] = /```ts\n([^]*?)```[^]*?`graft (.*?)`[^]*?```text\n([^]*?)```/.exec(guide);
  expect(await graft(command.split(" "), { cwd: scratchFolder({ "model.ts": model }) })).toMatchObject({ status: 0, stdout: printed });
});
