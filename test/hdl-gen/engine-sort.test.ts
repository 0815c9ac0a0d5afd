import { expect, test } from "vitest";
import { engineSort } from "../../src/frontend/builtins/engine-sort.js";

// A new version of V8 that sorts in another way would otherwise show only as refusals.
test.each(["sort", "toSorted", "typed"] as const)("the prelude's algorithm is this engine's, for %s", (method) => {
  expect(engineSort(method).longest).toBe(63);
});
