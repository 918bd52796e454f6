import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { withDynamo } from "../support/dynamo.mjs";
import { CLI, withServers } from "../support/processes.mjs";
import { alternate, judge, median, show } from "../support/report.mjs";
import { eventWrite, post, restStep, s3270Step } from "./steps.mjs";

const BANK = join(import.meta.dirname, "../../examples/bank/hostlink.yaml");
const IDLE_TERMINALS = 2000;

async function millisecondsOf(step) {
  const times = [];
  while (times.length < 300) {
    const began = performance.now();
    await step();
    times.push(performance.now() - began);
  }
  return median(times);
}

async function steps(gateway, host, { endpoint, requestsOf, requestOf }) {
  if (spawnSync("s3270", ["-v"]).error) return console.log("  steps are skipped: they need s3270");
  const rest = await restStep(gateway.port);
  const { reads, writes } = await requestsOf(rest);
  const s3270 = await s3270Step(host.port);
  try {
    const contenders = [rest, eventWrite(endpoint, await requestOf(rest)), s3270.step];
    const [whole, write, theirs] = await alternate(5, ...contenders.map((step) => () => millisecondsOf(step)));
    show("a step over REST", whole, `ms (DynamoDB: ${reads} read, ${writes} written)`);
    show("its event write", write, "ms");
    show("the step through s3270", theirs, "ms");
    judge("the step without its write, against s3270", (whole - write) / theirs, { atMost: 1 }, "times");
  } finally {
    s3270.stop();
  }
}

async function idleMemory({ port, pid }) {
  let left = IDLE_TERMINALS;
  async function add() {
    while (left-- > 0) {
      const { id } = JSON.parse(await post(port, "/v1/terminals", {}));
      await post(port, `/v1/terminals/${id}/transactions`, { transaction: "BANK" });
    }
  }
  await Promise.all(Array.from({ length: 16 }, add));
  const residentKb = Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)]));
  judge("gateway's memory, 2,000 idle terminals", residentKb / 1000, { atMost: 256 }, "MB");
}

export default function terminals() {
  return withDynamo((dynamo) =>
    withServers(async ({ folder, start }) => {
      const place = ["--port", "0", "--data", folder];
      const host = await start([CLI, "sandbox", "--config", BANK, "--tn3270-port", "0", ...place]);
      const gateway = await start([CLI, "serve", "--config", join(import.meta.dirname, "hostlink.yaml"), ...place], {
        DYNAMO: dynamo.endpoint,
        TN3270: `${host.port}`,
      });
      await steps(gateway, host, dynamo);
      await idleMemory(gateway);
    }),
  );
}
