import { join } from "node:path";
import { order } from "../calls/order.mjs";
import { withDynamo } from "../support/dynamo.mjs";
import { callsPerSecond } from "../support/load.mjs";
import { CLI, withServers } from "../support/processes.mjs";
import { alternate, judge, show } from "../support/report.mjs";

const COUNTED = 100;

export default function keys() {
  return withDynamo(({ endpoint, requestsOf }) =>
    withServers(async ({ folder, start }) => {
      const options = ["--config", join(import.meta.dirname, "hostlink.yaml"), "--port", "0", "--data", folder];
      const { port } = await start([CLI, "serve", ...options], { DYNAMO: endpoint });
      let key = 0;
      const load = { port, path: "/v1/services/echo", body: order, expected: order, connections: 32, seconds: 1 };
      const [plain, keyed] = await alternate(
        5,
        () => callsPerSecond(load),
        () => callsPerSecond({ ...load, headers: () => `Idempotency-Key: ${++key}\r\n` }),
      );
      show("without a key, 32 connections", plain, "calls/s");
      show("with a key, 32 connections", keyed, "calls/s");
      show("keyed against unkeyed", keyed / plain);

      async function post(path, headers, body) {
        const init = { method: "POST", body, headers: { "content-type": "application/json", ...headers } };
        return await (await fetch(`http://127.0.0.1:${port}${path}`, init)).json();
      }
      // The sandbox numbers its tasks, and each round trip of a one-shot call is a task. A failure shows the number.
      const taskNumber = async () => (await post("/v1/services/absent", {}, "{}")).taskNumber;
      const before = await taskNumber();
      const { reads, writes } = await requestsOf(async () => {
        for (let n = 0; n < COUNTED; n++) await post(load.path, { "idempotency-key": `${++key}` }, order);
      });
      judge("host tasks for each keyed call", ((await taskNumber()) - before - 1) / COUNTED, { atMost: 1 });
      judge("DynamoDB writes for each keyed call", writes / COUNTED, { atMost: 2 });
      show("DynamoDB reads for each keyed call", reads / COUNTED);
    }),
  );
}
