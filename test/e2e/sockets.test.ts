import { join } from "node:path";
import { expect, test } from "vitest";
import { BANK, run, start } from "../support/cli.ts";
import { bankYaml } from "../support/gateway.ts";
import { client } from "../support/http.ts";
import { scratch } from "../support/scratch.ts";

async function serve(yaml: string) {
  const config = join(scratch({ "hostlink.yaml": yaml }), "hostlink.yaml");
  const server = await start(["serve", "--config", config, "--port", "0"]);
  return { ...server, ...client(server.url) };
}

test("serve reaches its own sandbox over CICS Sockets, and a backout undoes a deposit", async () => {
  const api = await serve(bankYaml().replace("    sandbox:\n", "    sandbox:\n      link: sockets\n"));
  const deposit = (headers?) => api.post("/v1/services/deposit", { accountId: 1, amount: 5 }, headers);
  const { token } = (await api.post("/v1/luws", {})).body;
  expect((await deposit({ "luw-token": token })).body.balance).toBe(1005);
  expect((await api.post(`/v1/luws/${token}/backout`)).body.state).toBe("backed-out");
  expect((await deposit()).body.balance).toBe(1005);
  expect(await api.stop()).toBe(0);
});

test("a sandbox that runs alone listens on --sockets-port", async () => {
  const args = (port) => ["sandbox", "--config", BANK, "--data", scratch(), "--port", "0", "--sockets-port", port];
  const [, port] = /^sockets listening on 127\.0\.0\.1:(\d+)\ndlsw /m.exec((await start(args("0"))).output());
  const api = await serve(bankYaml(`sockets: { host: 127.0.0.1, port: ${port} }`));
  expect((await api.get("/accounts/7")).body.balance).toBe(1000);
  expect(run(args(port)).stderr).toContain(`${port}: the port is in use; choose another with --sockets-port`);
});
