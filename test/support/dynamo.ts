import { once } from "node:events";
import { createServer, Server } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import dynalite from "dynalite";

/** What becomes of a request: `lose` carries it out and then cuts the connection, so that the SDK sends it again. */
export type Fate = "pass" | "throttle" | "cut" | "lose";

export interface DynamoRequest {
  operation: string;
  /** The request's JSON. */
  text: string;
}

async function listen(server: Server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** dynalite in memory, behind a proxy that counts requests and can make them fail or wait. */
export async function startDynamo() {
  const store = dynalite({ createTableMs: 0 });
  const target = await listen(store);
  const dynamo = {
    endpoint: "",
    requests: [] as DynamoRequest[],
    fate: (_request: DynamoRequest): Fate | Promise<Fate> => "pass",
    async close() {
      for (const server of [proxy, store]) {
        // dynalite's own close shuts its database under the writes that are under way, and they throw.
        Server.prototype.close.call(server);
        server.closeAllConnections();
      }
    },
  };
  const proxy = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      const seen = { operation: `${request.headers["x-amz-target"]}`.split(".")[1], text: `${body}` };
      dynamo.requests.push(seen);
      const fate = await dynamo.fate(seen);
      if (fate === "throttle") {
        const error = { __type: "com.amazonaws.dynamodb.v20120810#ProvisionedThroughputExceededException" };
        response.writeHead(400, { "content-type": "application/x-amz-json-1.0" }).end(JSON.stringify(error));
        return;
      }
      if (fate === "cut") throw new Error("cut");
      const { host: _, connection: __, ...headers } = request.headers;
      const answer = await fetch(target, { method: "POST", headers: headers as Record<string, string>, body });
      const text = await answer.text();
      if (fate === "lose") throw new Error("lost");
      response.writeHead(answer.status, { "content-type": "application/x-amz-json-1.0" }).end(text);
    } catch {
      response.destroy();
    }
  });
  dynamo.endpoint = await listen(proxy);
  return dynamo;
}

export type Dynamo = Awaited<ReturnType<typeof startDynamo>>;
