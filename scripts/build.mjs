// npm run build: compiles src/ into dist/. It checks no types, which `npm run typecheck` does, so that a git install is quick.
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { ROOT, runOrExit } from "./commands.mjs";

runOrExit(process.execPath, createRequire(import.meta.url).resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json");

// The compiler leaves the output of a source that has gone, and it would be packed.
for (const path of readdirSync(join(ROOT, "dist"), { recursive: true })) {
  const source = path.replace(/\.(d\.ts|js|js\.map)$/, ".ts");
  if (source !== path && !existsSync(join(ROOT, "src", source))) rmSync(join(ROOT, "dist", path));
}

// The library is compiled to hardware, so its lines appear in errors and in Verilog. No other map is ever read.
for (const path of readdirSync(join(ROOT, "dist"), { recursive: true })) {
  if (!path.endsWith(".js.map") || path.startsWith(`library${sep}`)) continue;
  const script = join(ROOT, "dist", path.slice(0, -".map".length));
  writeFileSync(script, readFileSync(script, "utf8").replace(/\/\/# sourceMappingURL=.*\s*$/, ""));
  rmSync(join(ROOT, "dist", path));
}
