import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { needsShared, root } from "../support/needs.ts";
import { replayed } from "./corpus.ts";

function namesIn(folder: string) {
  const path = resolve(root, "../shared/tn3270", folder);
  return existsSync(path) ? readdirSync(path).map((file) => `${folder}/${file.replace(/\.json$/, "")}`) : [];
}

test("the recordings are there", (context) => {
  needsShared(context, "tn3270");
  expect(namesIn("cases").length).toBeGreaterThanOrEqual(33);
  expect(namesIn("input").length).toBeGreaterThanOrEqual(8);
});

for (const [how, sliceBytes] of Object.entries({ whole: undefined, "byte by byte": 1 })) {
  describe.skipIf(namesIn("cases").length === 0)(how, () => {
    test.for(namesIn("cases"))("%s", async (name, context) => {
      await replayed(context, name, sliceBytes);
    });

    test.for(namesIn("input"))("%s", async (name, context) => {
      await (await replayed(context, name, sliceBytes)).press();
    });
  });
}
