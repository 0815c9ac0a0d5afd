import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** Each folder may import only from those before it. */
const LAYERS = [
  "reflect",
  "sim",
  "library",
  "ir",
  "frontend",
  "hdl-gen",
  "partitioner",
  "interface",
  "host-runtime",
  "platforms",
  "flow",
  "explore",
  "cli",
];

const forbidImports = (files, regex, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

const importDirection = LAYERS.map((layer, position) => {
  const later = LAYERS.slice(position + 1).map((name) => `${name}/`);
  // The command line is a user of the package, and loads its entry point for models to share.
  if (layer !== "cli") later.push("index\\.js$");
  return forbidImports(
    [`src/${layer}/**`],
    `^(${["graftsim", ...later.map((path) => `(\\.\\./)+${path}`)].join("|")})`,
    `${layer}/ may import only from the folders before it in docs/architecture.md.`,
  );
});

export default defineConfig(
  { ignores: ["dist/", "test/fuzz/regressions/", "test/release/*/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["src/**/*.ts", "browser/**/*.ts", "fuzz/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "max-lines": ["error", 400],
    },
  },
  importDirection,
  {
    files: ["src/**/*.ts"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts", ".js"] } })],
    },
    // Imports of types alone do not count, and neither do those that are made on demand.
    rules: { "import-x/no-cycle": ["error", { ignoreExternal: true, allowUnsafeDynamicCyclicDependency: true }] },
  },
  forbidImports(
    ["src/library/**"],
    `^(graftsim|(\\.\\./)+(${LAYERS.join("|")})/(?!api\\.js$))`,
    "The library is written against the public API, which is sim/api.js.",
  ),
  forbidImports(["examples/**"], "(^|/)(src|dist)/", "Examples import only from graftsim, so that a copy runs anywhere."),
);
