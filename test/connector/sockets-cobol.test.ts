import { expect, onTestFinished, test } from "vitest";
import { startCobolRegion } from "../support/cobol-region/index.ts";
import { needsTools } from "../support/needs.ts";
import { hostOf, linkOf } from "./tcp-host.ts";

test.for(["standard", "enhanced"])(
  "the COBOL agent serves kept connections behind the %s listener",
  { timeout: 60_000 },
  async (listener, context) => {
    needsTools(context, "cobc");
    const region = await startCobolRegion({ listener, users: { ANN: "SECRET" } });
    onTestFinished(() => region.close());
    const sockets = `{ host: 127.0.0.1, port: ${region.socketsPort}, listener: ${listener}, connections: 1 }`;
    const { host } = await hostOf(`codePage: 819, userId: ANN, password: SECRET, sockets: ${sockets}`);
    const commarea = Buffer.from("HELLO");
    const abend = () => host.link(linkOf(commarea, { program: "CRASH" })).catch((error) => error);
    const first = await abend();
    expect(first).toMatchObject({ code: "TRANSACTION_ABEND", members: { taskNumber: expect.any(Number) } });
    expect(await host.link(linkOf(commarea))).toMatchObject({ data: { commarea }, outcome: "committed" });
    expect((await abend()).members.taskNumber).toBe(first.members.taskNumber);
    const wrong = host.link(linkOf(commarea, { credentials: { userId: "ANN", password: "WRONG" } }));
    await expect(wrong).rejects.toMatchObject({ code: "SECURITY_ERROR", outcome: "not-run" });
  },
);
