import type { Context } from "hono";
import { MAX_COMMAREA } from "../../agent/limits.ts";
import type { LinkData } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Catalog, System } from "../../catalog/catalog.ts";
import { isJson, readBytes, readJson } from "../body.ts";
import { type App, type Gateway, requestId, respond, respondJson } from "../context.ts";
import { decodeRawChannel, encodeRawChannel } from "../payload/raw-channel.ts";
import { waitMs } from "../prefer.ts";
import { readReply } from "../problem.ts";

export function systemRoutes(app: App, { catalog, connector }: Gateway): void {
  app.get("/v1/systems", async (c) => respondJson(c, { systems: await connector.systems() }));

  app.get("/v1/systems/:system", async (c) => {
    const { name } = findSystem(catalog, c.req.param("system"));
    const status = (await connector.systems()).find((system) => system.name === name);
    return respondJson(c, status);
  });

  app.post("/v1/systems/:system/programs/:program", async (c) => {
    const system = findSystem(catalog, c.req.param("system"));
    const program = c.req.param("program").toUpperCase();
    if (!system.programs.has(program)) {
      throw new Failure("UNKNOWN_PROGRAM", "not-run", `The config lists no program "${program}" for ${system.name}.`);
    }
    const timeoutMs = waitMs(c);
    const sent = await rawData(c, system);
    const { data } = await connector.link({
      requestId: requestId(c),
      system: system.name,
      program,
      data: sent,
      timeoutMs,
    });
    if ("commarea" in data) return respond(c, data.commarea, "application/octet-stream");
    const output = readReply(() => decodeRawChannel(data, system.codePage));
    return respondJson(c, output);
  });
}

async function rawData(c: Context, system: System): Promise<LinkData> {
  if (isJson(c)) return encodeRawChannel(await readJson(c), system.codePage);
  const commarea = await readBytes(c, MAX_COMMAREA);
  return { commarea, length: commarea.length };
}

function findSystem({ systems }: Catalog, name: string): System {
  const system = systems.get(name);
  if (system) return system;
  throw new Failure("UNKNOWN_SERVER", "not-run", `There is no system "${name}"${didYouMean(name, systems.keys())}`);
}
