import { join } from "node:path";
import { callsPerSecond } from "../support/load.mjs";
import { CLI, withServers } from "../support/processes.mjs";
import { alternate, judge, show } from "../support/report.mjs";
import { order } from "./order.mjs";

const here = (name) => join(import.meta.dirname, name);

export default function calls() {
  return withServers(async ({ folder, start }) => {
    const echo = await start([here("echo.mjs")]);
    const floor = await start([here("floor.mjs"), String(echo.port)]);
    const gateway = await start([CLI, "serve", "--config", here("hostlink.yaml"), "--port", "0", "--data", folder]);
    const load = { path: "/v1/services/echo", body: order, expected: order, connections: 32, seconds: 2 };
    const [floorRate, rate] = await alternate(
      5,
      () => callsPerSecond({ ...load, port: floor.port }),
      () => callsPerSecond({ ...load, port: gateway.port }),
    );
    show("floor, 32 connections", floorRate, "calls/s");
    show("300-byte echo service, 32 connections", rate, "calls/s");
    judge("share of the floor", rate / floorRate, { atLeast: 0.5 });
  });
}
