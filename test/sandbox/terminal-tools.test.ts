import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { loadCatalog } from "../../src/catalog/load.ts";
import { BANK_FOLDER, sandboxOf } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { startS3270 } from "../support/s3270.ts";
import { scratch } from "../support/scratch.ts";

async function bankOnS3270(prefix: string, ...args: string[]) {
  const [system] = loadCatalog(join(BANK_FOLDER, "hostlink.yaml")).systems.values();
  const { tn3270Port } = await sandboxOf(system, { tn3270Port: 0 });
  const { run, stop } = startS3270(...args);
  onTestFinished(stop);
  const screen = async () => (await run("Ascii()")).data.join("\n");
  async function act(...actions: string[]) {
    for (const action of actions) await run(action);
    return screen();
  }
  expect(await act(`Connect(${prefix}127.0.0.1:${tn3270Port})`, "Wait(5,InputField)")).toContain("WELCOME");
  return { run, act, screen, tn3270Port };
}

describe("the sandbox and the x3270 suite", () => {
  test.for([
    ["TN3270E", "", "3279-2-E"],
    ["TN3270E on a model 5", "", "3279-5-E"],
    ["plain TN3270", "N:", "3278-2"],
  ])("s3270 drives the bank's menu over %s", async ([, prefix, model], context) => {
    needsTools(context, "s3270");
    const { act } = await bankOnS3270(prefix, "-model", model);
    expect(await act("String(bank)", "Enter()")).toContain("MAIN MENU");
    expect(await act("String(2)", "Enter()")).toContain("ACCOUNT UPDATE");
    const posted = await act("String(7)", "Tab()", "String(w)", "String(12.5)", "Enter()");
    expect(posted).toContain("WITHDRAWAL OF 12.50 POSTED");
    expect(await act("PF(3)", "String(1)", "Enter()", "String(7)", "Enter()")).toMatch(/Balance[ .]+987\.50/);
    expect(await act("PF(3)", "String(3)", "Enter()")).toMatch(/00000007 +987\.50 +USD/);
    expect(await act("PF(8)")).toMatch(/PAGE 2[\s\S]*00000011[\s\S]*00000020/);
    expect(await act("PF(7)", "PF(7)")).toContain("THIS IS THE FIRST PAGE");
    expect(await act("PF(3)", "PF(3)")).toContain("BANK SESSION ENDED");
    expect(await act("String(BOOM)", "Enter()")).toMatch(/DFHAC2206 .* abend BOOM/);
    expect((await act("Clear()")).trim()).toBe("");
  });

  test("s3270 gets colour, a started transaction and the end of the session", async (context) => {
    needsTools(context, "s3270");
    const { act, run, screen } = await bankOnS3270("", "-model", "3279-2-E");
    expect((await run("ReadBuffer(Ascii)")).data[21]).toContain("42=f6");
    await act('String("TICK 0")', "Enter()");
    await vi.waitFor(async () => expect(await screen()).toContain("TOCK"), 5000);
    await run('String("CESF LOGOFF")');
    // The key's own result depends on whether the UNBIND or the close is read first.
    await run("Enter()").catch(() => {});
    await run("Wait(5,Disconnect)");
    expect((await run("Query(ConnectionState)")).data.join()).toMatch(/^(not-connected)?$/);
  });

  test("pr3287 receives a statement as the terminal's associated printer", async (context) => {
    needsTools(context, "s3270", "pr3287");
    const { act, tn3270Port } = await bankOnS3270("TELLER1@");
    const cwd = scratch();
    const command = "cat > job.part && mv job.part job.txt";
    const printer = spawn("pr3287", ["-assoc", "TELLER1", "-command", command, `127.0.0.1:${tn3270Port}`], {
      cwd,
      stdio: "ignore",
    });
    onTestFinished(() => void printer.kill("SIGKILL"));
    await vi.waitFor(async () => expect(await act('String("STMT 42")', "Enter()")).toContain("STATEMENT SENT"), 5000);
    await vi.waitUntil(() => existsSync(join(cwd, "job.txt")), 5000);
    expect(readFileSync(join(cwd, "job.txt"), "utf8")).toBe(
      "HOSTLINK BANK - ACCOUNT STATEMENT\n\nACCOUNT  00000042\nBALANCE  1000.00 USD\n\nEND OF STATEMENT\n",
    );
  });
});
