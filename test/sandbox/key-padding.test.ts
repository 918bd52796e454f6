import { expect, test } from "vitest";
import { call, open } from "./support.ts";

test.for([
  ["037", "\x92\x40record"],
  ["ascii", "k record"],
])("a short text key is padded with the blank of code page %s", async ([codePage, record]) => {
  const { region } = await open({ codePage, modules: { P: 'cics.commarea.set(await cics.read("A", "k"))' } });
  await call(region, "WRITEA", record);
  expect(await call(region, "P", "........")).toBe(record);
});
