import { expect, test } from "vitest";
import { run } from "graftsim";
import { parseCase } from "../../fuzz/case-file.js";
import { render } from "../../fuzz/code.js";
import { generateCase } from "../../fuzz/generate/model.js";
import { shrink } from "../../fuzz/shrink.js";

async function runsAndMultiplies(source) {
  if (!/= \(Math\.imul\(/.test(source)) return false;
  try {
    await run(parseCase(source).model, { cycles: 3, output: () => {} });
    return true;
  } catch {
    return false;
  }
}

test("a case depends on its seed alone", () => {
  const [first, other, again] = [7, 8, 7].map((seed) => render(generateCase(seed)));
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test("a large case shrinks to a few lines that still have the property", async () => {
  const cases = Array.from({ length: 200 }, (_, seed) => generateCase(seed));
  const large = cases.find((tree) => render(tree).split("\n").length > 120 && /= \(Math\.imul\(/.test(render(tree)));
  const small = render(await shrink(large, runsAndMultiplies));
  expect(await runsAndMultiplies(small)).toBe(true);
  expect(small.split("\n").length).toBeLessThan(35);
});
