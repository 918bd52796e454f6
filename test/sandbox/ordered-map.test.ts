import fc from "fast-check";
import { expect, test } from "vitest";
import { OrderedMap } from "../../src/sandbox/files/ordered-map.ts";

test("a walk gives the sorted keys after any runs of inserts and deletes", () => {
  const run = fc.record({ add: fc.boolean(), from: fc.nat(4000), count: fc.nat(2500) });
  const property = fc.property(fc.array(run, { maxLength: 8 }), (runs) => {
    const map = new OrderedMap<true>();
    const model = new Set<string>();
    for (const { add, from, count } of runs) {
      for (let n = from; n < from + count; n++) {
        if (add) map.set(`${n}`, true);
        else map.delete(`${n}`);
        model[add ? "add" : "delete"](`${n}`);
      }
      const walked = [];
      for (let key = map.ceiling(""); key !== undefined; key = map.ceiling(`${key}\0`)) walked.push(key);
      expect(walked.join()).toBe([...model].sort().join());
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
