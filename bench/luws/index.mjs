import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { order } from "../calls/order.mjs";
import { withDynamo } from "../support/dynamo.mjs";
import { CLI, withServers } from "../support/processes.mjs";
import { judge, show } from "../support/report.mjs";

const OPEN_AT_ONCE = 1000;

export default function luws() {
  return withDynamo(({ endpoint, requestsOf }) =>
    withServers(async ({ folder, start }) => {
      const options = ["--config", join(import.meta.dirname, "hostlink.yaml"), "--port", "0", "--data", folder];
      const connector = await start([CLI, "connector", ...options], { DYNAMO: endpoint });
      const api = await start([CLI, "api", ...options], {
        DYNAMO: endpoint,
        CONNECTOR: `http://127.0.0.1:${connector.port}`,
      });

      async function send(method, path, headers, body) {
        const init = { method, body, headers: { "content-type": "application/json", ...headers } };
        const response = await fetch(`http://127.0.0.1:${api.port}${path}`, init);
        if (!response.ok) throw new Error(await response.text());
        return await response.json();
      }
      const link = (headers) => send("POST", "/v1/services/echo", headers, order);
      const open = async () => (await send("POST", "/v1/luws")).token;

      async function count(label, operation, target) {
        const { result, reads, writes } = await requestsOf(operation);
        const unit = `DynamoDB requests (${reads} read, ${writes} written)`;
        if (target) judge(label, reads + writes, target, unit);
        else show(label, reads + writes, unit);
        return result;
      }

      await send("POST", `/v1/luws/${await open()}/backout`); // This creates the table.
      await count("one-shot call", link, { atMost: 0 });
      const token = await count("open", open);
      await count("link in a unit of work", () => link({ "luw-token": token }), { atMost: 1 });
      await count("commit", () => send("POST", `/v1/luws/${token}/commit`));
      await count("inquire", () => send("GET", `/v1/luws/${token}`));
      const other = await open();
      await count("backout", () => send("POST", `/v1/luws/${other}/backout`));
      await count("asynchronous call, with its reply", () => link({ prefer: "respond-async, wait=10" }));

      let left = OPEN_AT_ONCE;
      const opener = async () => {
        while (left-- > 0) await link({ "luw-token": await open() });
      };
      await Promise.all(Array.from({ length: 16 }, opener));
      const { sessions } = await send("GET", "/v1/systems/BENCH");
      if (sessions.busy !== OPEN_AT_ONCE) throw new Error(`${sessions.busy} sessions are held`);
      const residentKb = Number(execFileSync("ps", ["-o", "rss=", "-p", String(connector.pid)]));
      judge("connector's memory, 1,000 open units of work", residentKb / 1000, { atMost: 256 }, "MB");
    }),
  );
}
