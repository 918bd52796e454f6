import { once } from "node:events";
import type { ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import dynalite from "dynalite";
import { lockFolder } from "../base/folder-lock.ts";
import type { Log } from "../base/log.ts";
import { UserError } from "../base/user-error.ts";
import { Table } from "./table.ts";

const SWEEP_MS = 3_600_000;
const FINISH_MS = 5000;

export interface EmbeddedTable {
  readonly table: Table;
  close(): Promise<void>;
}

/** A DynamoDB in this process, with its data in `folder`. It is reached through the SDK like any other. */
export async function embedTable(folder: string, log: Log): Promise<EmbeddedTable> {
  const lock = await lockFolder(folder);
  const server = dynalite({ path: folder, createTableMs: 0 });
  server.keepAliveTimeout = 0;
  const answering = new Set<ServerResponse>();
  server.on("request", (_request, response: ServerResponse) => {
    for (const earlier of answering) if (earlier.writableEnded) answering.delete(earlier);
    answering.add(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const table = new Table({ table: "hostlink", endpoint }, log);
  const sweep = (): Promise<void> => table.removeExpired().catch(() => {});
  const timer = setInterval(sweep, SWEEP_MS);

  async function close(): Promise<void> {
    clearInterval(timer);
    table.close();
    // dynalite throws from a write that finds its database closed, also one whose client has gone.
    const deadline = performance.now() + FINISH_MS;
    const isWorking = ({ req, writableEnded }: ServerResponse): boolean => req.complete && !writableEnded;
    while ([...answering].some(isWorking) && performance.now() < deadline) await sleep(10);
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
    lock.release();
  }

  try {
    await table.get({ pk: "-", sk: "-" });
  } catch {
    await close();
    throw new UserError(`The state in ${folder} cannot be opened. The log has the cause.`);
  }
  void sweep();
  return { table, close };
}
