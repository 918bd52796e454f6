import { join } from "node:path";
import { expect, test } from "vitest";
import { loadCopybook } from "../../src/copybook/index.ts";
import { root } from "../support/needs.ts";
import { call, open } from "./support.ts";

const bank = join(root, "examples/bank");

async function openBank() {
  const program = (name) => ({ kind: "module", path: join(bank, `programs/${name}.js`) }) as const;
  const seed = join(bank, "programs/accounts.js");
  const { region } = await open({
    files: { ACCOUNTS: { seed, format: "fixed", recordLength: 32, key: { offset: 0, length: 8 } } },
    programs: {
      ACCTINQ: program("inquire"),
      DEPOSIT: program("deposit"),
      WITHDRAW: program("withdraw"),
      BADPOST: program("badpost"),
    },
  });
  const [inquiry, posting] = ["INQUIRY", "POSTING"].map((name) => loadCopybook(join(bank, `copybooks/${name}.cpy`)));
  return async (name, fields) => {
    const codec = name === "ACCTINQ" ? inquiry : posting;
    const reply = await call(region, name, Buffer.from(codec.encode(fields)).toString("latin1"));
    return codec.decode(Buffer.from(reply, "latin1"));
  };
}

test("accounts 1 to 1000 start with 1000.00", async () => {
  const link = await openBank();
  for (const accountId of [1, 1000]) {
    expect(await link("ACCTINQ", { accountId })).toEqual({
      accountId,
      balance: 1000,
      currencyCode: "USD",
      resultCode: 0,
    });
  }
  for (const accountId of [0, 1001]) expect(await link("ACCTINQ", { accountId })).toMatchObject({ resultCode: 1 });
});

test("postings are exact to the cent, up to both limits", async () => {
  const link = await openBank();
  for (const [program, amount, balance, resultCode] of [
    ["WITHDRAW", 1000.01, 1000, 2],
    ["WITHDRAW", 999.71, 0.29, 0],
    ["DEPOSIT", 99999999999.7, 99999999999.99, 0],
    ["DEPOSIT", 0.01, 99999999999.99, 3],
    ["WITHDRAW", 99999999999.99, 0, 0],
  ]) {
    expect(await link(program, { accountId: 7, amount })).toEqual({ accountId: 7, amount, balance, resultCode });
  }
  expect(await link("DEPOSIT", { accountId: 1001, amount: 1 })).toMatchObject({ resultCode: 1 });
});

test("deposits made at once all count, and BADPOST's does not", async () => {
  const link = await openBank();
  await Promise.all(Array.from({ length: 50 }, () => link("DEPOSIT", { accountId: 7, amount: 0.1 })));
  await expect(link("BADPOST", { accountId: 7, amount: 5 })).rejects.toMatchObject({ code: "BANK" });
  expect(await link("ACCTINQ", { accountId: 7 })).toMatchObject({ balance: 1005 });
});
