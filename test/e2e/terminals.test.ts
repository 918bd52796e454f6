import { expect, onTestFinished, test } from "vitest";
import { restartable, SECRET, steadyPort } from "../support/cluster.ts";
import { startDynamo } from "../support/dynamo.ts";
import { client } from "../support/http.ts";
import { scratch } from "../support/scratch.ts";
import { addTerminal, form, hostYaml, scriptedHost } from "../terminals/support.ts";

test("any function serves a terminal, and it ends with an event when its connector stops or dies", async () => {
  const dynamo = await startDynamo();
  onTestFinished(() => dynamo.close());
  const host = await scriptedHost(form("SCREEN 0"), (count) => form(`SCREEN ${count}`));
  const ports = await Promise.all([1, 2, 3].map(steadyPort));
  const top = `state: { endpoint: ${dynamo.endpoint} }\nconnector: { url: http://127.0.0.1:${ports[0]}, secret: ${SECRET} }`;
  const cwd = scratch({ "hostlink.yaml": hostYaml(host.port, { top }) });
  const [connector] = await Promise.all(
    ["connector", "api", "api"].map((name, n) => restartable([name], cwd, ports[n])),
  );
  let turn = 0;
  const api = client((path, init) => fetch(`http://127.0.0.1:${ports[1 + (turn++ % 2)]}${path}`, init));

  const killed = await addTerminal(api);
  expect((await killed.reply({ fields: [{ row: 2, col: 2, text: "HELLO" }] })).text[0]).toContain("SCREEN 1");
  expect((await killed.reply({ fields: [{ row: 1, col: 2, text: "X" }] })).errors).toHaveLength(1);
  expect((await api.post(`${killed.path}/raw`, { data: "fUBA" })).body.text[0]).toContain("SCREEN 2");
  await connector.restart();
  expect((await api.get("/v1/terminals")).body.terminals).toEqual([]);
  expect(await killed.events(3, 5)).toMatchObject([{ number: 4, type: "end-terminal", reason: "unknown" }]);
  expect(await killed.reply()).toMatchObject({ code: "BAD_INDEX", outcome: "not-run" });

  const stopped = await addTerminal(api);
  await stopped.screen();
  await connector.process.stop("SIGTERM");
  expect(await stopped.events(1)).toMatchObject([{ type: "end-terminal", reason: "shutdown" }]);
});
