import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { outcome, scratchFolder } from "../support/hybrid.js";

const folder = scratchFolder();
let files = 0;
afterAll(() => rmSync(folder, { recursive: true }));

export const freshFile = () => join(folder, `${files++}.checkpoint`);

/** What a `final` prints must start with "final ", since every leg of a broken run prints it. */
const withoutFinal = (text) => text.replace(/^final .*\n/gm, "");

/** Runs each leg from the checkpoint of the one before, and requires what an unbroken run in software gives. */
export async function relay(model, legs, common = {}) {
  const { seen: expected } = await outcome(model, { ...common, cycles: legs.at(-1).cycles });
  expect(expected.fault).toBeUndefined();
  let text = "";
  let restore;
  for (const leg of legs.slice(0, -1)) {
    const save = freshFile();
    const { seen } = await outcome(model, { ...common, ...leg, restore, save });
    expect(seen).toMatchObject({ cycles: leg.cycles });
    text += withoutFinal(seen.text);
    restore = save;
  }
  const { seen } = await outcome(model, { ...common, ...legs.at(-1), restore });
  expect({ ...seen, text: text + seen.text }).toEqual(expected);
  return expected;
}
