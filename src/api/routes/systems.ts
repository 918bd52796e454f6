import type { Context } from "hono";
import { MAX_COMMAREA } from "../../agent/limits.ts";
import type { LinkData } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { didYouMean } from "../../base/suggest.ts";
import { poll } from "../../base/wait.ts";
import type { Catalog, System } from "../../catalog/catalog.ts";
import type { SystemStatus } from "../../connector/interface.ts";
import { isJson, readBytes, readJson } from "../body.ts";
import { type App, type Gateway, hungUp, respondJson } from "../context.ts";
import type { Links } from "../links.ts";
import { encodeRawChannel } from "../payload/raw-channel.ts";
import { MAX_WAIT_MS, preferences } from "../prefer.ts";
import { malformedRequest } from "../problem.ts";

export function systemRoutes(app: App, { catalog, connector }: Gateway, links: Links): void {
  app.get("/v1/systems", async (c) => respondJson(c, { systems: await connector.systems() }));

  app.get("/v1/systems/:system", async (c) => {
    const { name } = findSystem(catalog, c.req.param("system"));
    const known = c.req.query("differsFrom");
    if (known !== undefined && !["up", "down", "unknown"].includes(known)) {
      throw malformedRequest("differsFrom must be up, down or unknown.");
    }
    let status: SystemStatus | undefined;
    await poll(preferences(c).waitMs ?? MAX_WAIT_MS, async () => {
      status = (await connector.systems()).find((system) => system.name === name);
      return known === undefined || status?.state !== known || hungUp(c) ? true : undefined;
    });
    return respondJson(c, status ?? { name, state: "unknown" });
  });

  app.post("/v1/systems/:system/programs/:program", async (c) => {
    const system = findSystem(catalog, c.req.param("system"));
    const program = c.req.param("program").toUpperCase();
    if (!system.programs.has(program)) {
      throw new Failure("UNKNOWN_PROGRAM", "not-run", `The config lists no program "${program}" for ${system.name}.`);
    }
    return await links.run(c, { system: system.name, program }, await rawData(c, system));
  });
}

async function rawData(c: Context, system: System): Promise<LinkData> {
  if (isJson(c)) return encodeRawChannel(await readJson(c), system.codePage);
  const commarea = await readBytes(c, MAX_COMMAREA);
  const length = c.req.query("length") ?? String(commarea.length);
  if (!/^\d+$/.test(length) || Number(length) < commarea.length || Number(length) > MAX_COMMAREA) {
    const detail = `length must be from the body's ${commarea.length} bytes to ${MAX_COMMAREA}.`;
    throw new Failure("INVALID_DATA_LENGTH", "not-run", detail, { status: 400 });
  }
  return { commarea, length: Number(length) };
}

export function findSystem({ systems }: Catalog, name: string): System {
  const system = systems.get(name);
  if (system) return system;
  throw new Failure("UNKNOWN_SERVER", "not-run", `There is no system "${name}"${didYouMean(name, systems.keys())}`);
}
