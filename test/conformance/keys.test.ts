import { describe, expect, test } from "vitest";
import { bankOn } from "../support/bank.ts";
import { gatewayOf } from "../support/gateway.ts";
import { HOSTS, startHost } from "../support/hosts.ts";
import { messageProxy } from "../support/message-proxy.ts";
import { eventually } from "../support/payments.ts";

const key = (name: string) => ({ "idempotency-key": name });
const replayed = ({ headers }: { headers: Headers }) => headers.get("idempotent-replayed") === "true";

describe.for(HOSTS)("the $agent agent over $front", (kind) => {
  test("a retry gets the first reply from DynamoDB, and without that from the ledger", async (context) => {
    const host = await startHost(context, kind);
    const [api, amnesiac] = [await gatewayOf(host.yaml()), await gatewayOf(host.yaml())];
    const first = await bankOn(api).deposit(1, 5, key("k"));
    await bankOn(api).deposit(1, 1);
    for (const gateway of [api, amnesiac]) {
      expect((await bankOn(gateway).deposit(1, 6, key("k"))).body).toMatchObject({ status: 422, outcome: "not-run" });
    }
    for (const gateway of [api, await gatewayOf(host.yaml())]) {
      const again = await bankOn(gateway).deposit(1, 5, key('"k"'));
      expect([replayed(first), replayed(again), again.body]).toEqual([false, true, first.body]);
    }
    expect((await bankOn(api).withdraw(1, 5, key("k"))).status).toBe(422);
    expect(await bankOn(api).balance(1)).toBe(1006);
  });

  test("after a backout the same key runs again", async (context) => {
    const bank = bankOn(await gatewayOf((await startHost(context, kind)).yaml()));
    expect((await bank.withdraw(1, 1500, key("k"))).body).toMatchObject({
      code: "INSUFFICIENT_FUNDS",
      outcome: "backed-out",
    });
    await bank.deposit(1, 1000);
    expect((await bank.withdraw(1, 1500, key("k"))).body.balance).toBe(500);
    for (const _ of [1, 2]) {
      expect((await bank.badPosting(2, 5, key("b"))).body).toMatchObject({ abendCode: "BANK", outcome: "backed-out" });
    }
    expect(await bank.balance(2)).toBe(1000);
  });

  test("a key that is still running is in progress, through any connector", async (context) => {
    const host = await startHost(context, kind);
    const api = await gatewayOf(host.yaml());
    const other = await gatewayOf(host.yaml(), {}, api.dynamo);
    const lock = await bankOn(api).open();
    await bankOn(api).deposit(1, 1, lock.in);
    const answers = [api, api, other].map((gateway) => bankOn(gateway).deposit(1, 5, key("k")));
    let refused = 0;
    for (const answer of answers) answer.then(() => refused++);
    await eventually(async () => expect(refused).toBe(2));
    await lock.backout();
    const all = (await Promise.all(answers)).map(({ status, headers, body }) => [
      status,
      body.outcome,
      headers.get("retry-after"),
    ]);
    expect(all.sort()).toEqual([
      [200, undefined, null],
      [409, "pending", "1"],
      [409, "pending", "1"],
    ]);
    expect(await bankOn(api).balance(1)).toBe(1005);
  });

  test("a program that takes its own syncpoint and abends is never backed-out, and never runs again", async (context) => {
    const host = await startHost(context, kind);
    const proxy = await messageProxy(host.port);
    const api = await gatewayOf(host.yaml(proxy.port));
    const send = (gateway, accountId: number) =>
      gateway.post("/v1/services/splitAbend", { accountId, amount: 5 }, key(`${accountId}`));
    expect((await send(api, 1)).body).toMatchObject({ abendCode: "SPLT", outcome: "unknown" });
    // The second loses its reply, so only the ledger can tell.
    proxy.intercept = (message) => {
      if (message.from === "gateway") return message.deliver();
      proxy.intercept = undefined;
      message.cut();
    };
    expect((await send(api, 2)).body.outcome).toBe("unknown");
    for (const gateway of [api, await gatewayOf(host.yaml())]) {
      for (const accountId of [1, 2]) expect((await send(gateway, accountId)).body.outcome).toBe("unknown");
    }
    expect([await bankOn(api).balance(1), await bankOn(api).balance(2)]).toEqual([1005, 1005]);
  });

  test("a key costs no further round trip, and two DynamoDB writes", async (context) => {
    const host = await startHost(context, kind);
    const proxy = await messageProxy(host.port);
    const api = await gatewayOf(host.yaml(proxy.port));
    const send = (headers = {}) => api.post("/v1/services/plainDeposit", { accountId: 1, amount: 5 }, headers);
    await send(key("first"));
    api.dynamo.requests.length = 0;
    const messages: string[] = [];
    proxy.intercept = (message) => messages.push(message.from) && message.deliver();
    await send(key("second"));
    expect(messages).toEqual(["gateway", "host"]);
    expect(api.dynamo.requests.map(({ operation }) => operation)).toEqual(["UpdateItem", "UpdateItem"]);
  });

  test("a rejected password is tried once, however many calls carry it", async (context) => {
    const host = await startHost(context, kind, { TELLER: "right" });
    const proxy = await messageProxy(host.port);
    const bank = bankOn(await gatewayOf(host.yaml(proxy.port)));
    let tries = 0;
    // Code page 037 has these bytes for WRONG.
    const spellings = [Buffer.from("WRONG"), Buffer.from("e6d9d6d5c7", "hex")];
    proxy.intercept = (message) => {
      if (spellings.some((password) => message.bytes.includes(password))) tries++;
      return message.deliver();
    };
    const as = (password: string) => bank.deposit(1, 1, { "host-user": "TELLER", "host-password": password });
    const answers = [...(await Promise.all([as("WRONG"), as("WRONG"), as("WRONG")])), await as("WRONG")];
    for (const { body } of answers)
      expect(body).toMatchObject({ status: 401, code: "SECURITY_ERROR", outcome: "not-run" });
    expect(tries).toBe(1);
    expect((await bank.deposit(1, 1)).body).toMatchObject({ code: "SECURITY_ERROR", outcome: "not-run" });
    expect((await as("right")).body.balance).toBe(1001);
  });
});
