import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";
import { createServer } from "node:net";
import { expect, onTestFinished } from "vitest";
import { stepLines } from "../../src/cli/doctor-report.ts";
import { Doctor } from "../../src/connector/doctor/doctor.ts";
import type { Step } from "../../src/connector/doctor/walk.ts";
import { catalogOf, copybook } from "../support/gateway.ts";

/** For a host that will never answer. */
export const IMPATIENT = 400;

/** Examines each system of a config in turn. Services may use the copybook `r.cpy`. */
export async function examineAll(yaml: string, timeoutMs?: number) {
  const catalog = catalogOf(yaml, { "r.cpy": copybook("01 R.", "  05 F PIC X.") });
  const doctor = new Doctor({ services: [...catalog.services.values()], timeoutMs });
  const walks: Step[][] = [];
  for (const system of catalog.systems.values()) walks.push(await doctor.examine(system));
  return walks;
}

export async function examine(system: string, timeoutMs?: number) {
  return (await examineAll(`systems: { S: { ${system} } }`, timeoutMs))[0];
}

export function named(steps: Step[], status: Step["status"]) {
  return steps.filter((step) => step.status === status).map(({ step, program }) => program ?? step);
}

/** That step alone failed, none after it passed, and the report has each phrase. */
export function expectStop(steps: Step[], name: string, ...phrases: string[]) {
  const report = stepLines(steps).join("\n");
  expect(named(steps, "failed"), report).toEqual([name]);
  expect(named(steps.slice(steps.findIndex(({ status }) => status === "failed")), "ok")).toEqual([]);
  for (const phrase of phrases) expect(report).toContain(phrase);
}

export async function portOf(server: Server) {
  const sockets: Socket[] = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return (server.address() as AddressInfo).port;
}

export async function closedPort() {
  const server = createServer();
  const port = await portOf(server);
  await once(server.close(), "close");
  return port;
}
