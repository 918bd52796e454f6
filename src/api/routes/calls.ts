import { Failure } from "../../base/failure.ts";
import { aboutEarlierWork } from "../../connector/client/luws.ts";
import { type App, callerOf, hungUp } from "../context.ts";
import { qualifier } from "../link-headers.ts";
import type { Links } from "../links.ts";
import { preferences } from "../prefer.ts";

export function callRoutes(app: App, { calls, replies }: Links): void {
  app.get("/v1/calls/:id", async (c) => {
    const { waitMs = 0 } = preferences(c);
    return replies.respondToCall(c, await calls.get(c.req.param("id"), callerOf(c), waitMs).catch(aboutEarlierWork));
  });

  // A POST, because it hands each reply out once.
  app.post("/v1/calls/next", async (c) => {
    const { waitMs = 0 } = preferences(c);
    const wanted = qualifier(c.req.header("message-qualifier"));
    const found = await calls.next(callerOf(c), wanted, waitMs, () => hungUp(c)).catch(aboutEarlierWork);
    if (!found) throw new Failure("NO_REPLY", "unknown", "No reply is waiting.");
    return replies.respondToCall(c, found);
  });
}
