import type { Context } from "hono";
import type { Step, TerminalInput } from "../../connector/client/terminal-requests.ts";
import type { TerminalClient } from "../../connector/client/terminals.ts";
import { INTERRUPT_KEYS } from "../../tn3270/screen.ts";
import { type App, addHeaders, callerOf, type Gateway, respondJson, respondText } from "../context.ts";
import { idempotencyKey } from "../link-headers.ts";
import { MAX_WAIT_MS, preferences } from "../prefer.ts";
import { invalidRequest } from "../problem.ts";
import { REPLAYED } from "../replies.ts";
import { BODIES, checked, readBody, waitFor } from "../terminal-bodies.ts";
import { created, deviceRoutes, refOf, terminalSystem } from "./devices.ts";

export function terminalRoutes(app: App, { catalog }: Gateway, terminals: TerminalClient): void {
  deviceRoutes(app, "terminal", terminals);

  app.post("/v1/terminals", async (c) => {
    const { system, model, netname } = await readBody(c, BODIES.terminal);
    const request = { system: terminalSystem(catalog, system), model, netname: netname?.toUpperCase() };
    return created(c, await terminals.add({ ...request, kind: "terminal", caller: callerOf(c) }));
  });

  async function step(c: Context, request: Step, waitMs: number): Promise<Response> {
    const { replayed, ...screen } = await terminals.step(refOf(c, "terminal"), request, waitMs);
    if (replayed) addHeaders(c, REPLAYED);
    if (!/^text\/plain\b/i.test(c.req.header("accept") ?? "")) return respondJson(c, screen);
    return respondText(c, screen.text.map((row) => `${row}\n`).join(""));
  }

  function press(
    c: Context,
    input: TerminalInput,
    body: { screen?: number; waitFor?: string | string[] },
  ): Promise<Response> {
    const request = { input, answers: body.screen, waitFor: [body.waitFor ?? []].flat(), key: idempotencyKey(c) };
    return step(c, request, preferences(c).waitMs ?? MAX_WAIT_MS);
  }

  app.get("/v1/terminals/:id/screen", (c) => {
    const texts = checked(waitFor, c.req.queries("waitFor") ?? []);
    return step(c, { waitFor: texts }, preferences(c).waitMs ?? (texts.length > 0 ? MAX_WAIT_MS : 0));
  });

  app.post("/v1/terminals/:id/transactions", async (c) => {
    const body = await readBody(c, BODIES.transaction);
    return await press(c, { transaction: body.data ? `${body.transaction} ${body.data}` : body.transaction }, body);
  });

  app.post("/v1/terminals/:id/reply", async (c) => {
    const { key, fields, cursor, ...body } = await readBody(c, BODIES.reply);
    if (INTERRUPT_KEYS.includes(key) && (fields?.length || cursor)) {
      throw invalidRequest([{ pointer: "/key", reason: "takes no fields and no cursor" }]);
    }
    return await press(c, { press: { key, fields, cursor } }, body);
  });

  app.post("/v1/terminals/:id/raw", async (c) => {
    const body = await readBody(c, BODIES.raw);
    return await press(c, { raw: Buffer.from(body.data, "base64") }, body);
  });

  app.get("/v1/terminals/:id/ati", async (c) =>
    respondJson(c, { state: (await terminals.control(refOf(c, "terminal"), {})).ati }),
  );

  app.put("/v1/terminals/:id/ati", async (c) => {
    const { state } = await readBody(c, BODIES.ati);
    return respondJson(c, { state: (await terminals.control(refOf(c, "terminal"), { ati: state })).ati });
  });

  app.post("/v1/terminals/:id/sense", async (c) => {
    await terminals.control(refOf(c, "terminal"), await readBody(c, BODIES.sense));
    return c.body(null, 204);
  });
}
