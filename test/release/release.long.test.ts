import { test } from "vitest";
import { CHECKPOINTS, expectToGoOnAsRecorded, isLarge } from "./support.js";

test.each(CHECKPOINTS.filter(isLarge))("%s's checkpoint %s restores across a cut", (...names) => expectToGoOnAsRecorded("hybrid", ...names));
