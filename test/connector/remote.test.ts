import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { Failure } from "../../src/base/failure.ts";
import { IdentityLease } from "../../src/connector/identity-lease.ts";
import { RemoteConnector } from "../../src/connector/port/remote.ts";
import { connectorPort } from "../../src/connector/port/server.ts";
import { LeaseItems } from "../../src/state/leases.ts";
import { recordingLog, tableOf } from "../support/gateway.ts";

const log = recordingLog();
const request = {
  requestId: "1",
  system: "S",
  program: "P",
  data: { commarea: Buffer.of(1), length: 1 },
  timeoutMs: 5000,
};

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, server };
}

function remote(servers: { url: string }[], secret = "right") {
  const connector = new RemoteConnector({ urls: servers.map(({ url }) => url), secret, systems: [], log });
  onTestFinished(() => connector.close());
  return connector;
}

const port = (link: unknown) => serve(connectorPort({ link } as never, "right", log));
const echo = () => vi.fn(async ({ data }) => ({ data, outcome: "committed" }));

test("calls spread over the connectors, and pass by those that are dead or refuse", async () => {
  const [one, two] = [echo(), echo()];
  const dead = await port(one);
  dead.server.close();
  const refusing = await port(() => Promise.reject(new Failure("NO_CICS", "not-run", "stopping")));
  const connector = remote([dead, refusing, await port(one), await port(two)]);
  for (let round = 0; round < 8; round++) expect((await connector.link(request)).data).toEqual(request.data);
  expect(one.mock.calls.length + two.mock.calls.length).toBe(8);
  expect(Math.min(one.mock.calls.length, two.mock.calls.length)).toBeGreaterThan(1);
});

test("a call that may have arrived is never sent again", async () => {
  const cut = vi.fn<RequestListener>((incoming) => void incoming.socket.destroy());
  const connector = remote([await serve(cut), await serve(cut)]);
  await expect(connector.link(request)).rejects.toMatchObject({ code: "CICS_DIED", outcome: "unknown" });
  expect(cut).toHaveBeenCalledTimes(1);
});

test("a wrong secret runs nothing", async () => {
  const link = echo();
  await expect(remote([await port(link)], "wrong").link(request)).rejects.toMatchObject({
    outcome: "not-run",
    message: expect.stringContaining("secret"),
  });
  expect(link).not.toHaveBeenCalled();
});

test("a connector gives up its identity when it reads that another has it", async () => {
  const { table } = await tableOf();
  const connector = { connect: vi.fn(async () => {}), disconnect: vi.fn() };
  const identities = ["N.A", "N.B"].map((localLu) => ({ localLu }));
  const systems = [{ lu62: { mode: "M" } }];
  const lease = new IdentityLease({
    identities,
    leaseMs: 250,
    systems,
    connector,
    items: new LeaseItems(table),
    log,
  } as never);
  onTestFinished(() => lease.release());
  await lease.start();
  expect(connector.connect).toHaveBeenLastCalledWith([{ lu62: { mode: "M", localLu: "N.A" } }]);
  await table.write({ pk: "lease#N.A", sk: "lease" }, { set: { holder: "another", until: Date.now() + 60_000 } });
  await vi.waitFor(
    () => expect(connector.connect).toHaveBeenLastCalledWith([{ lu62: { mode: "M", localLu: "N.B" } }]),
    5000,
  );
  expect(connector.disconnect).toHaveBeenLastCalledWith(expect.stringContaining("taken"));
});
