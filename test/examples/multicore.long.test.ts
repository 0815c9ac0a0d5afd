import { expect, test } from "vitest";
import model from "../../examples/multicore/model.js";
import { transcript } from "../support/models.js";
import { EXPECTED } from "./multicore-results.js";

test("64 cores take turns at the locks, for a transfer from every account", async () => {
  expect(await transcript(model, { params: { program: "locks", cores: 64, size: 4 }, cycles: 2_000_000 })).toBe(`${EXPECTED.locks(4)}exit 0\n`);
});
