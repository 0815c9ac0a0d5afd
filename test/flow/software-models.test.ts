import { expect, test } from "vitest";
import { expectedOutput, importModel, modelPath, transcript } from "../support/models.js";

const MODELS = ["arithmetic", "crossings", "memory", "names", "objects", "package-crc", "threads", "torus", "transplant", "wire"];

test.each(MODELS)("%s gives its expected output in software", async (name) => {
  expect(await transcript(await importModel(name))).toBe(expectedOutput(name));
});

test("a model can be given as a path", async () => {
  expect(await transcript(modelPath("wire.ts"))).toBe(expectedOutput("wire"));
});
