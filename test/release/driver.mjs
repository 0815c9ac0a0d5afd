// Runs one of a release's fixtures with the built package, as a user's script would.
//
//     node test/release/driver.mjs ACTION FOLDER CASE
//
// `save` writes the checkpoint, and `record` what a run restored from it gives. `software` and `hybrid` print that instead.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "graftsim";

const [action, folder, name] = process.argv.slice(2);
const { model, params, saveAt, savesAcrossCut, hw, cycles } = JSON.parse(readFileSync(join(folder, "cases.json"), "utf8"))[name];
const checkpoint = join(folder, `${name}.checkpoint`);
const cut = { hw, platform: "wasm" };

async function observe(options) {
  let text = "";
  const result = await run(join(folder, "models", model), { params, output: (more) => (text += more), ...options });
  const { exitCode, endedBy, statistics } = result;
  return { cycles: result.cycles, exitCode, endedBy, statistics, lines: text.split("\n") };
}

if (action === "save") await observe({ cycles: saveAt, save: checkpoint, ...(savesAcrossCut && cut) });
else {
  const seen = JSON.stringify(await observe({ cycles, restore: checkpoint, ...(action === "hybrid" && cut) }), null, 1);
  if (action === "record") writeFileSync(join(folder, `${name}.expected.json`), `${seen}\n`);
  else console.log(seen);
}
