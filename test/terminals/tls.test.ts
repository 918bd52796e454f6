import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, connect } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { gatewayOf } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { hostYaml, scriptedHost, terminalOn } from "./support.ts";

test("a terminal works over TLS, and only with a trusted certificate of the right name", async (context) => {
  needsTools(context, "openssl");
  const cwd = scratch();
  const request = "req -x509 -newkey ed25519 -nodes -days 1 -subj /CN=cics.test -keyout key -out cert";
  expect(spawnSync("openssl", request.split(" "), { cwd }).status).toBe(0);
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
  const host = await scriptedHost();
  const front = createServer({ key, cert }, (socket) => {
    const inner = connect(host.port, "127.0.0.1");
    for (const each of [socket, inner]) each.on("error", () => {});
    socket.pipe(inner).pipe(socket);
  });
  await once(front.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void front.close());
  const { port } = front.address() as AddressInfo;

  const ca = `ca: ${join(cwd, "cert")}`;
  const { terminal } = await terminalOn({ port }, { tn3270: `tls: { ${ca}, servername: cics.test }` });
  expect((await terminal.screen()).text[0]).toContain("ONE");
  for (const tls of ["true", `{ ${ca}, servername: other.test }`]) {
    const api = await gatewayOf(hostYaml(port, { tn3270: `tls: ${tls}` }));
    const refusal = { code: "NO_CICS", detail: expect.stringMatching(/cert/) };
    expect((await api.post("/v1/terminals", {})).body).toMatchObject(refusal);
  }
  expect(host.sessions).toHaveLength(1);
});
