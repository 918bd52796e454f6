import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/needs.ts";

const LAYERS = "cli console api sandbox connector flow catalog state agent sna tn3270 copybook ebcdic base".split(" ");
const CLIENT = /^connector\/(interface\.ts|client\/)/;
const IO = /^(node:)?(net|tls|dgram|http|https|fs|timers|child_process)(\/|$)/;

const src = join(root, "src");
const sources = readdirSync(src, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => ({ file: file.replaceAll(sep, "/"), text: readFileSync(join(src, file), "utf8") }));

function breaches(file: string, text: string) {
  const [layer] = file.split("/");
  const isCore = ["sna", "tn3270"].includes(layer) && !file.includes("/io/");
  const found = LAYERS.includes(layer) ? [] : [`${file} is in no layer`];
  if (isCore && /\b(setTimeout|setInterval|setImmediate|Date\.now|performance\.now)\(/.test(text)) {
    found.push(`${file} uses a clock`);
  }
  const isClient = file.startsWith("connector/client/");
  for (const [, specifier] of text.matchAll(/(?:\bfrom|\bimport)\s*\(?"([^"]+)"/g)) {
    if (isCore && IO.test(specifier)) found.push(`${file} does I/O`);
    if (!specifier.startsWith(".") || !specifier.endsWith(".ts")) continue;
    const target = relative(src, join(src, dirname(file), specifier)).replaceAll(sep, "/");
    const [other] = target.split("/");
    const leavesClient = isClient && other === "connector" && !CLIENT.test(target);
    if (other === layer && !leavesClient) continue;
    const allowed =
      LAYERS.indexOf(other) > LAYERS.indexOf(layer) &&
      (other !== "sandbox" || layer === "cli") &&
      (layer !== "api" || !["connector", "sna"].includes(other) || CLIENT.test(target));
    if (!allowed) found.push(`${file} imports ${target}`);
  }
  return found;
}

test("imports point down the layers, and protocol cores do no I/O", () => {
  expect(sources.length).toBeGreaterThan(50);
  expect(sources.flatMap(({ file, text }) => breaches(file, text))).toEqual([]);
});

test.each([
  ["sna/lu.ts", 'import type { System } from "../catalog/catalog.ts";'],
  ["catalog/load.ts", 'await import("../api/app.ts")'],
  ["api/app.ts", 'import { Pool } from "../connector/pool.ts";'],
  ["api/app.ts", 'export * from "../sandbox/region.ts";'],
  ["sna/lu.ts", 'import { connect } from "node:net";'],
  ["sna/lu.ts", "setTimeout(retry, 1)"],
  ["connector/client/luws.ts", 'import { Pool } from "../pool.ts";'],
  ["utils/misc.ts", ""],
])("the rule catches %s with %s", (file, text) => {
  expect(breaches(file, text)).toHaveLength(1);
});
