import { describe, expect, type TestContext, test } from "vitest";
import { digest } from "../../src/base/ids.ts";
import { gatewayOf, tableOf } from "../support/gateway.ts";
import { HOSTS, type HostKind, startHost } from "../support/hosts.ts";
import { atMessage, messageProxy, type Passing } from "../support/message-proxy.ts";
import { committedDeposit, eventually, type Fault, keyedDeposit } from "../support/payments.ts";

const CUTS = {
  before: (message: Passing) => message.cut(),
  within: (message: Passing) => message.deliver(message.bytes.length - 3).then(() => message.cut()),
  after: (message: Passing) => message.deliver().then(() => message.cut()),
};

async function setUp(context: TestContext, kind: HostKind) {
  const host = await startHost(context, kind);
  const proxy = await messageProxy(host.port);
  const api = await gatewayOf(host.yaml(proxy.port));
  const { table } = await tableOf(api.dynamo);
  const ready = () => eventually(async () => expect((await api.get("/accounts/1000")).status).toBe(200));
  const loseKey = (accountId: number) =>
    table.remove({ pk: `key#${digest("key", "anonymous", "", `pay-${accountId}`)}`, sk: "key" });
  await ready();
  return { api, proxy, ready, loseKey };
}

describe.for(HOSTS)("the $agent agent over $front", { timeout: 120_000 }, (kind) => {
  // With backout: true, deposit links and commits in two requests.
  test.for([
    ["plainDeposit", 2],
    ["deposit", 4],
    ["commit", 2],
  ] as const)("%s moves money once, wherever the link is cut", async ([operation, messages], context) => {
    const { api, proxy, ready, loseKey } = await setUp(context, kind);
    const answers = new Set<string>();
    let account = 0;
    for (let index = 0; index <= messages; index++) {
      for (const cut of index < messages ? Object.values(CUTS) : [CUTS.before]) {
        const accountId = ++account;
        let came = () => false;
        const fault: Fault = {
          arm: () => {
            came = atMessage(proxy, index, cut);
          },
          async after() {
            // The last round shows that there is no further message to cut.
            expect(came()).toBe(index < messages);
            if (accountId % 2 === 0) await loseKey(accountId);
            await ready();
          },
        };
        answers.add(
          await (operation === "commit"
            ? committedDeposit(api, accountId, fault)
            : keyedDeposit(api, operation, accountId, fault)),
        );
      }
    }
    // The gateway asked the ledger itself, so no caller was left in doubt.
    expect([...answers].sort()).toEqual(["backed-out", "committed"]);
  });

  test.for(["keyed deposit", "keyed deposit whose item is lost", "commit"])(
    "a %s that arrives after its inquiry does not run",
    async (operation, context) => {
      const { api, proxy, ready, loseKey } = await setUp(context, kind);
      let late: Passing;
      const fault: Fault = {
        arm: () =>
          atMessage(proxy, 0, (message) => {
            late = message;
            message.cut("gateway");
          }),
        async after() {
          if (operation.endsWith("lost")) await loseKey(1);
          await late.deliver();
          // The host has time to take the request up while the link is still whole on its side.
          await ready();
          await api.request("POST", "/v1/systems/BANK/programs/ECHO");
        },
      };
      const said = await (operation === "commit"
        ? committedDeposit(api, 1, fault)
        : keyedDeposit(api, "plainDeposit", 1, fault));
      expect(said).toBe("backed-out");
    },
  );
});
