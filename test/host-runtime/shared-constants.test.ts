import { Module, check, clocked, log, transplant } from "graftsim";
import { expect, test } from "vitest";

enum Step { Small = 1, Unit = Small, Large = 5 }
const LIMITS = { mask: 0xff };

class Walker extends Module {
  position = 0;
  history: number[] = [];

  leap = transplant(() => log(this.history.push(Step.Large & LIMITS.mask)));
  step = clocked(() => {
    this.position = (this.position + Step.Small + Step.Unit) & LIMITS.mask;
    if (this.position % Step.Large === 0) this.leap();
  });
}

test("enums and shared constants stay constant when a transplant that changes some array also uses them", async () => {
  let text = "";
  await check(() => new Walker(), { hw: "top", platform: "wasm", cycles: 16, output: (piece) => void (text += piece) });
  expect(text).toBe("1\n2\n3\n");
});
