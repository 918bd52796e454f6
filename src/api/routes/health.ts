import { Failure } from "../../base/failure.ts";
import { type App, type Gateway, respondJson } from "../context.ts";

export function healthRoutes(app: App, { connector }: Gateway): void {
  app.get("/healthz", (c) => respondJson(c, { status: "ok" }));

  // One system being down must not take the others out of a load balancer.
  app.get("/readyz", async (c) => {
    if ((await connector.systems()).every(({ state }) => state === "down")) {
      throw new Failure("NO_CICS", "not-run", "No system is available.");
    }
    return respondJson(c, { status: "ok" });
  });
}
