import { randomBytes } from "node:crypto";
import { DynamoDBClient, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { expect, test } from "vitest";
import { decodeFrame, encodeFrame } from "../../src/base/frame.ts";
import { LeaseItems } from "../../src/state/leases.ts";
import { LuwItems } from "../../src/state/luws.ts";
import { loadValue, storeValue } from "../../src/state/values.ts";
import { tableOf } from "../support/gateway.ts";

const key = { pk: "a", sk: "b" };
const DAY = 86_400_000;

test("a frame keeps bytes at any depth, and is refused when cut", () => {
  const value = { text: "é", list: [{ data: Buffer.of(0, 255) }, { data: Buffer.of() }], last: Buffer.of(1) };
  const frame = encodeFrame(value);
  expect(decodeFrame(frame)).toEqual(value);
  for (let length = 0; length < frame.length; length++) expect(() => decodeFrame(frame.subarray(0, length))).toThrow();
});

test("of a commit and a backout that race, exactly one wins", async () => {
  const items = new LuwItems((await tableOf()).table, DAY);
  for (let round = 0; round < 10; round++) {
    await items.create(`${round}`, { caller: "c", owner: "o" }, DAY);
    const writes = round % 2 ? (["beginCommit", "abandon"] as const) : (["abandon", "beginCommit"] as const);
    const winners = (await Promise.all(writes.map((write) => items.move(`${round}`, write)))).filter(Boolean);
    expect(winners).toEqual([await items.get(`${round}`)]);
  }
});

test("a write that the SDK repeats has not lost its race, and another writer's has", async () => {
  const { table, dynamo } = await tableOf();
  const items = new LuwItems(table, DAY);
  await items.create("x", { caller: "c", owner: "o" }, DAY);
  const fates = ["lose" as const];
  dynamo.fate = () => fates.pop() ?? "pass";
  dynamo.requests.length = 0;
  expect(await items.move("x", "abandon")).toMatchObject({ state: "backed-out" });
  expect(dynamo.requests).toHaveLength(2);
  expect(await items.move("x", "abandon")).toBeUndefined();
  expect(await items.settle("x", { state: "committed" })).toBeUndefined();
});

test("an expired item is absent before anything removes it", async () => {
  const { table } = await tableOf();
  await table.write(key, { set: { n: 1 }, keepMs: -2000 });
  expect(await table.get(key)).toBeUndefined();
  expect(await table.write(key, { set: { n: 2 }, keepMs: -2000, ifAny: ["absent"] })).toMatchObject({ n: 2 });
  await table.write({ ...key, sk: "kept" }, { set: {}, keepMs: DAY });
  await table.removeExpired();
  expect(await table.write(key, { set: {}, ifAny: [{ equals: { n: 2 } }] })).toBeUndefined();
  expect(await table.get({ ...key, sk: "kept" })).toBeDefined();
});

test("a value above the limits of an item and of a page comes back whole", async () => {
  const { table } = await tableOf();
  const data = randomBytes(2_500_000);
  const item = await table.write(key, { set: await storeValue(table, "a", { data }, DAY) });
  expect((await loadValue<{ data: Buffer }>(table, item)).data.equals(data)).toBe(true);
  await table.remove({ pk: item.parts, sk: "0003" });
  await expect(loadValue(table, item)).rejects.toMatchObject({ outcome: "unknown" });
});

test("an item of a later format is refused, not misread", async () => {
  const { table, dynamo } = await tableOf();
  await table.get(key);
  const Item = { pk: { S: "a" }, sk: { S: "b" }, v: { N: "2" } };
  await new DynamoDBClient({ endpoint: dynamo.endpoint }).send(new PutItemCommand({ TableName: "hostlink", Item }));
  await expect(table.get(key)).rejects.toThrow(/format 2/);
});

test("a lease has one holder until it lapses or is released", async () => {
  const leases = new LeaseItems((await tableOf()).table);
  expect(await leases.hold("LU", "one", DAY)).toBe(true);
  expect(await leases.hold("LU", "two", DAY)).toBe(false);
  expect(await leases.hold("LU", "one", -1)).toBe(true);
  expect(await leases.hold("LU", "two", DAY)).toBe(true);
  await leases.release("LU", "one");
  expect(await leases.hold("LU", "one", DAY)).toBe(false);
  await leases.release("LU", "two");
  expect(await leases.hold("LU", "one", DAY)).toBe(true);
});
