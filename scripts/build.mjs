// Builds dist/: the command line, the library, the functions and, with --types, the declarations.
import { execSync } from "node:child_process";
import { chmodSync, copyFileSync, cpSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const common = {
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20.19",
  loader: { ".cpy": "text" },
  metafile: true,
  logLevel: "warning",
};

function copyAssets(folder) {
  const swagger = dirname(createRequire(import.meta.url).resolve("swagger-ui-dist/package.json"));
  mkdirSync(folder, { recursive: true });
  for (const name of ["swagger-ui.css", "swagger-ui-bundle.js", "LICENSE", "NOTICE"]) {
    copyFileSync(join(swagger, name), join(folder, name));
  }
}

/** The double-byte tables stay out of the code, which looks for them beside itself. */
function copyCodePages(folder) {
  cpSync("src/ebcdic/code-pages", join(folder, "code-pages"), { recursive: true });
}

const { metafile } = await build({
  ...common,
  entryPoints: { cli: "src/cli/main.ts", copybook: "src/copybook/index.ts" },
  outdir: "dist",
  packages: "external",
  splitting: true,
});
chmodSync("dist/cli.js", 0o755);
for (const name of readdirSync("dist")) {
  if (name.endsWith(".js") && !metafile.outputs[`dist/${name}`]) rmSync(join("dist", name), { force: true });
}
copyAssets("dist/assets");
copyCodePages("dist");

await build({
  ...common,
  entryPoints: ["functions/*.ts"],
  outdir: "dist/functions",
  outExtension: { ".js": ".mjs" },
  // Bundled CommonJS packages still call require for Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
});
copyAssets("dist/functions/assets");
copyCodePages("dist/functions");

if (process.argv.includes("--types")) execSync("npx --no-install tsc -p tsconfig.types.json", { stdio: "inherit" });
