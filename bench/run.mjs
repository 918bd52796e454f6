// Runs every benchmark, or those named: npm run bench -- calls
import { readdirSync } from "node:fs";
import { cpus } from "node:os";

const all = readdirSync(import.meta.dirname).filter((name) => name !== "support" && !name.includes("."));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. There are: ${all.join(", ")}`);
  process.exit(1);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  await (await import(`./${name}/index.mjs`)).default();
}
