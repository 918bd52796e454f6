import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { embedTable } from "../../src/state/embedded.ts";
import { recordingLog } from "../support/gateway.ts";
import { scratch } from "../support/scratch.ts";

test("closing under a burst of writes throws nothing, and keeps each write that was confirmed", async () => {
  const folder = scratch();
  const first = await embedTable(folder, recordingLog());
  const confirmed: string[] = [];
  const writes = Array.from({ length: 200 }, async (_, n) => {
    await first.table.write({ pk: "a", sk: "one key, so that they queue" }, { set: { [`n${n}`]: n } });
    confirmed.push(`n${n}`);
  });
  await Promise.any(writes);
  await first.close();
  await Promise.allSettled(writes);
  await sleep(50);
  const second = await embedTable(folder, recordingLog());
  const item = await second.table.get({ pk: "a", sk: "one key, so that they queue" });
  await second.close();
  expect(Object.keys(item ?? {})).toEqual(expect.arrayContaining(confirmed));
});
