import { once } from "node:events";
import { Server } from "node:http";
import dynalite from "dynalite";

/** dynalite in this process, with a count of the reads and writes that reach it. */
export async function withDynamo(action) {
  const server = dynalite({ createTableMs: 0 }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const seen = { reads: 0, writes: 0 };
  server.on("request", ({ headers }) => seen[/GetItem|Query/.test(headers["x-amz-target"]) ? "reads" : "writes"]++);

  async function requestsOf(operation) {
    const before = { ...seen };
    const result = await operation();
    return { result, reads: seen.reads - before.reads, writes: seen.writes - before.writes };
  }

  /** The JSON of the first request that `operation` causes. */
  async function requestOf(operation) {
    const chunks = [];
    server.once("request", (request) => request.on("data", (chunk) => chunks.push(chunk)));
    await operation();
    return JSON.parse(Buffer.concat(chunks));
  }

  try {
    return await action({ endpoint: `http://127.0.0.1:${server.address().port}`, requestsOf, requestOf });
  } finally {
    // dynalite's own close shuts its database under the writes that are under way, and they throw.
    Server.prototype.close.call(server);
    server.closeAllConnections();
  }
}
