import { Failure } from "../../base/failure.ts";
import { aboutEarlierWork } from "../../connector/client/luws.ts";
import type { TerminalClient } from "../../connector/client/terminals.ts";
import { PRINTER } from "../../tn3270/telnet/codes.ts";
import { type App, callerOf, type Gateway, respondJson, respondText } from "../context.ts";
import { preferences } from "../prefer.ts";
import { invalidRequest } from "../problem.ts";
import { BODIES, readBody } from "../terminal-bodies.ts";
import { created, cursorOf, deviceRoutes, refOf, terminalSystem } from "./devices.ts";

export function printerRoutes(app: App, { catalog }: Gateway, terminals: TerminalClient): void {
  deviceRoutes(app, "printer", terminals);

  app.post("/v1/printers", async (c) => {
    const { system, netname, terminal: id } = await readBody(c, BODIES.printer);
    const caller = callerOf(c);
    const printer = { kind: "printer", caller, model: PRINTER } as const;
    if (id === undefined) {
      return created(
        c,
        await terminals.add({ ...printer, system: terminalSystem(catalog, system), netname: netname?.toUpperCase() }),
      );
    }
    const terminal = await terminals.control({ id, kind: "terminal", caller }, {});
    const reason =
      (netname !== undefined && "cannot be given with netname") ||
      ((system ?? terminal.system) !== terminal.system && `is on system ${terminal.system}`) ||
      (!terminal.netname && "has no LU name, so it has no associated printer");
    if (reason) throw invalidRequest([{ pointer: "/terminal", reason }]);
    return created(c, await terminals.add({ ...printer, system: terminal.system, associate: terminal.netname }));
  });

  app.get("/v1/printers/:id/jobs", async (c) => {
    const after = cursorOf(c);
    const events = await terminals
      .events(refOf(c, "printer"), after, preferences(c).waitMs ?? 0)
      .catch(aboutEarlierWork);
    const jobs = events.flatMap((event) =>
      event.type === "print" ? { number: event.number, time: event.time, text: event.text } : [],
    );
    return respondJson(c, { jobs, next: events.at(-1)?.number ?? after });
  });

  app.get("/v1/printers/:id/jobs/:number{[1-9][0-9]*}", async (c) => {
    const number = Number(c.req.param("number"));
    const [job] = await terminals.events(refOf(c, "printer"), number - 1, 0).catch(aboutEarlierWork);
    if (job?.type !== "print" || job.number !== number)
      throw new Failure("NO_REPLY", "unknown", `There is no job ${number}.`);
    return respondText(c, job.text);
  });
}
