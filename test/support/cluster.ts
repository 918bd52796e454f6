import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { BANK, start } from "./cli.ts";
import { startDynamo } from "./dynamo.ts";
import { bankYaml } from "./gateway.ts";
import { client } from "./http.ts";
import { scratch } from "./scratch.ts";

export const SECRET = "a-secret-for-tests";

/** A port below the range that the system hands out, so that no other test's socket takes it between two lives. */
export async function steadyPort(): Promise<number> {
  const server = createServer().listen(10_000 + Math.floor(Math.random() * 20_000), "127.0.0.1");
  try {
    await once(server, "listening");
  } catch {
    return steadyPort();
  }
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** A server process that keeps its port when it is started again. It is killed when the test ends. */
export async function restartable(args: string[], cwd: string, port: number) {
  const launch = () => start([...args, "--port", `${port}`], { cwd });
  const node = {
    process: await launch(),
    async restart() {
      await node.process.stop("SIGKILL");
      node.process = await launch();
    },
  };
  onTestFinished(() => void node.process.stop("SIGKILL"));
  return node;
}

/** The bank on two API processes, two connectors with leased identities, dynalite and the sandbox. */
export async function startCluster({ identities = 2, leaseTime = 1.5, drainTimeout = 10 } = {}) {
  const dynamo = await startDynamo();
  onTestFinished(() => dynamo.close());
  const ports = await Promise.all(Array.from({ length: 5 }, steadyPort));
  const identity = (_: unknown, n: number) =>
    `{ localLu: NET.GATE${n}, nodeId: 05D0001${n}, localMac: "40000000001${n}" }`;
  const cwd = scratch({
    "hostlink.yaml": `${bankYaml(`lu62: { dlsw: { port: ${ports[4]} } }`)}
state: { endpoint: ${dynamo.endpoint} }
connector:
  url: [http://127.0.0.1:${ports[0]}, http://localhost:${ports[1]}]
  secret: ${SECRET}
  leaseTime: ${leaseTime}
  drainTimeout: ${drainTimeout}
  identities: [${Array.from({ length: identities }, identity).join(", ")}]
`,
  });
  const sandbox = await restartable(["sandbox", "--config", BANK, "--data", cwd], cwd, ports[4]);
  const commands = ["connector", "connector", "api", "api"];
  const nodes = await Promise.all(commands.map((command, n) => restartable([command], cwd, ports[n])));
  let turn = 0;
  return {
    dynamo,
    sandbox,
    connectors: nodes.slice(0, 2),
    apis: nodes.slice(2),
    /** Sends each request to the API process that did not get the last. */
    api: client((path, init) => fetch(`http://127.0.0.1:${ports[2 + (turn++ % 2)]}${path}`, init)),
  };
}
