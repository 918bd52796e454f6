import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/cli.ts";
import { client } from "../support/http.ts";
import { needsShared } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

test("CardDemo's accounts are read by key over HTTP", async (context) => {
  const folder = needsShared(context, "copybooks");
  const { cases } = JSON.parse(readFileSync(join(folder, "records.json"), "utf8"));
  const { copybook, data, samples } = cases.find(({ id }) => id === "carddemo-account");
  const config = `
systems:
  CARDS:
    codePage: "037"
    sandbox:
      files:
        ACCTDAT: { data: ${join(folder, data)}, recordLength: 300, key: { offset: 0, length: 11 } }
      programs:
        ACCTREAD: { read: ACCTDAT }
services:
  readAccount:
    program: ACCTREAD
    copybook: ${join(folder, copybook)}
    route: GET /accounts/{acctId}
`;
  const api = client((await start(["serve", "--port", "0"], { cwd: scratch({ "hostlink.yaml": config }) })).url);
  expect(samples.length).toBeGreaterThan(2);
  for (const { values } of samples) {
    const { body } = await api.get(`/accounts/${values["ACCT-ID"]}`);
    for (const [name, expected] of Object.entries<string>(values)) {
      const key = name.toLowerCase().replace(/-(.)/g, (_, letter) => letter.toUpperCase());
      expect(body[key], name).toBe(/^-?\d+(\.\d+)?$/.test(expected) ? Number(expected) : expected);
    }
  }
  expect((await api.get("/accounts/999")).body).toMatchObject({ abendCode: "AEIM", outcome: "backed-out" });
});
