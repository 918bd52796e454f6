import { expect, onTestFinished, test } from "vitest";
import { digest } from "../../src/base/ids.ts";
import { BANK } from "../support/cli.ts";
import { restartable, SECRET, steadyPort } from "../support/cluster.ts";
import { tableOf } from "../support/gateway.ts";
import { hostYaml } from "../support/hosts.ts";
import { client } from "../support/http.ts";
import { atMessage, messageProxy } from "../support/message-proxy.ts";
import { committedDeposit, eventually, type Fault, keyedDeposit } from "../support/payments.ts";
import { scratch } from "../support/scratch.ts";

test.for(["connector", "sandbox"] as const)(
  "money moves once when the %s is killed at any message",
  { timeout: 180_000 },
  async (victim) => {
    const [sandboxPort, connectorPort, apiPort] = [await steadyPort(), await steadyPort(), await steadyPort()];
    const { table, dynamo } = await tableOf();
    const proxy = await messageProxy(sandboxPort);
    const cwd = scratch({
      "hostlink.yaml": `${hostYaml(`lu62: { dlsw: { port: ${proxy.port} } }`)}
state: { endpoint: ${dynamo.endpoint} }
connector: { url: http://127.0.0.1:${connectorPort}, secret: ${SECRET} }
`,
    });
    const sandbox = await restartable(["sandbox", "--config", BANK, "--data", cwd], cwd, sandboxPort);
    const connector = await restartable(["connector"], cwd, connectorPort);
    const api = client((await restartable(["api"], cwd, apiPort)).process.url);
    let restarted: Promise<void> | undefined;
    onTestFinished(() => restarted);

    const answers = new Set<string>();
    let account = 0;
    for (const [operation, messages] of [
      ["deposit", 4],
      ["commit", 2],
    ] as const) {
      // Each message is lost with its receiver, or arrives from a sender that is already dead.
      for (let index = 0; index < messages; index++) {
        const accountId = ++account;
        const fault: Fault = {
          arm: () =>
            atMessage(proxy, index, async (message) => {
              const node = { sandbox, connector }[victim];
              const killed = node.process.stop("SIGKILL");
              restarted = killed.then(() => node.restart());
              await message.deliver();
            }),
          async after() {
            await restarted;
            const pk = `key#${digest("key", "anonymous", "", `pay-${accountId}`)}`;
            if (accountId % 2 === 0) await table.remove({ pk, sk: "key" });
            await eventually(async () => expect((await api.get("/accounts/1000")).status).toBe(200));
          },
        };
        answers.add(
          await (operation === "commit"
            ? committedDeposit(api, accountId, fault)
            : keyedDeposit(api, operation, accountId, fault)),
        );
      }
    }
    expect([...answers]).toEqual(expect.arrayContaining(["backed-out", "committed"]));
  },
);
