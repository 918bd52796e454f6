import type { Context } from "hono";
import { Failure } from "../../base/failure.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { aboutEarlierWork } from "../../connector/client/luws.ts";
import type { TerminalStatus } from "../../connector/client/terminal-requests.ts";
import type { TerminalClient, TerminalRef } from "../../connector/client/terminals.ts";
import type { TerminalEvent, TerminalItem } from "../../state/terminals.ts";
import { type App, addHeaders, callerOf, respondJson } from "../context.ts";
import { preferences } from "../prefer.ts";
import { malformedRequest } from "../problem.ts";
import { findSystem } from "./systems.ts";

type Kind = TerminalItem["kind"];

/** The routes that terminals and printers share. */
export function deviceRoutes(app: App, kind: Kind, terminals: TerminalClient): void {
  const path = `/v1/${kind}s`;
  app.get(path, async (c) => respondJson(c, { [`${kind}s`]: (await terminals.list(callerOf(c), kind)).map(view) }));

  app.get(`${path}/:id`, async (c) =>
    respondJson(c, view(await terminals.control(refOf(c, kind), {}).catch(aboutEarlierWork))),
  );

  app.delete(`${path}/:id`, async (c) => {
    await terminals.control(refOf(c, kind), { end: true }).catch(aboutEarlierWork);
    return c.body(null, 204);
  });

  app.get(`${path}/:id/events`, async (c) => {
    const after = cursorOf(c);
    const events = await terminals.events(refOf(c, kind), after, preferences(c).waitMs ?? 0).catch(aboutEarlierWork);
    return respondJson(c, { events: events.map(eventView), next: events.at(-1)?.number ?? after });
  });
}

export function refOf(c: Context, kind: Kind): TerminalRef {
  return { id: c.req.param("id") ?? "", kind, caller: callerOf(c) };
}

export function cursorOf(c: Context): number {
  const after = c.req.query("after") ?? "0";
  if (!/^\d{1,12}$/.test(after)) throw malformedRequest("after must be the number of an event, or 0.");
  return Number(after);
}

export function created(c: Context, device: TerminalItem & TerminalStatus): Response {
  addHeaders(c, { location: `/v1/${device.kind}s/${device.id}` });
  return respondJson(c, view(device), 201);
}

/** The system that is named, or else the first that has terminals. */
export function terminalSystem(catalog: Catalog, name: string | undefined): string {
  const system =
    name === undefined ? [...catalog.systems.values()].find(({ tn3270 }) => tn3270) : findSystem(catalog, name);
  if (system?.tn3270) return system.name;
  throw new Failure(
    "UNKNOWN_SERVER",
    "not-run",
    `${name ? `System ${name} has no` : "No system has a"} tn3270 section.`,
  );
}

function view(device: TerminalItem & Partial<TerminalStatus>): object {
  const { id, system, model, netname, protocol, functions, rows, cols, ready, ati } = device;
  // The item's own lastEvent may be old.
  const lastEvent = ati === undefined ? undefined : device.lastEvent;
  return {
    id,
    system,
    model,
    netname,
    protocol,
    functions: functions.split(" ").filter(Boolean),
    rows,
    cols,
    ready,
    ati,
    lastEvent,
  };
}

function eventView(event: TerminalEvent): object {
  return "data" in event ? { ...event, data: Buffer.from(event.data).toString("base64") } : event;
}
