import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { run, start } from "../support/cli.ts";
import { bankYaml } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { tsharkFile } from "../support/tshark.ts";

const ebcdic = (text: string) => Buffer.from(cp037.encode(text));

test("the bank passes on a sandbox of its own, and nothing is left on disk", () => {
  const [cwd, temporary] = [scratch({ "hostlink.yaml": bankYaml() }), scratch()];
  const { status, stdout } = run(["doctor"], { cwd, env: { TMPDIR: temporary } });
  expect(stdout).toMatch(/^ {2}ok +program +DEPOSIT under HLNK/m);
  expect(stdout).toMatch(/No step failed\.\n$/);
  expect(status).toBe(0);
  expect([...readdirSync(cwd), ...readdirSync(temporary)]).toEqual(["hostlink.yaml"]);
});

test("it says which identity it takes, takes another when told, and exits with 1 after a failure", async () => {
  const region = scratch({ "hostlink.yaml": "systems: { S: { sandbox: {} } }" });
  const { port } = await start(["sandbox", "--port", "0"], { cwd: region });
  const cwd = scratch({
    "hostlink.yaml": `
systems:
  BAD: { lu62: { dlsw: { port: ${port} }, mode: NOSUCH } }
  GOOD: { lu62: { dlsw: { port: ${port} } } }
connector: { identities: [{ localLu: NET.SPARE, nodeId: 05D00009, localMac: "400000000009" }] }
`,
  });
  const all = run(["doctor"], { cwd });
  expect(all.stdout).toMatch(/^BAD \(lu62\)\n {2}Connecting as LU HOSTLINK\.GATE1 .*\n {2}If a connector runs/);
  expect(all.stdout).toMatch(/FAILED +CNOS[\s\S]*not reached +mode[\s\S]*ok +ledger.*\n\nNot ready: BAD\.\n$/);
  expect(all.status).toBe(1);

  const one = run(["doctor", "--system", "GOOD", "--identity", "spare", "--json"], { cwd });
  expect(JSON.parse(one.stdout)).toMatchObject({ ok: true, systems: [{ name: "GOOD", localLu: "NET.SPARE" }] });
  expect(one.stdout).toContain("NET.SPARE has a SNASVCMG session");
  expect(one.stderr).toContain("Connecting as LU NET.SPARE (IDBLK=05D,IDNUM=00009,CPNAME=SPARE)");
  expect(one.status).toBe(0);

  expect(run(["doctor", "--identity", "X"], { cwd }).stderr).toContain("The config has NET.SPARE.");
  expect(run(["doctor", "--system", "X"], { cwd }).stderr).toContain("no system X. It has BAD, GOOD.");
});

test("a sandbox that cannot start fails its own system only, and a trace of both links has no password", (context) => {
  const system = (link: string) =>
    `{ userId: ALICE, password: MARKER99, sandbox: { link: ${link}, users: { ALICE: MARKER99 } } }`;
  const broken = "{ sandbox: { programs: { P: { module: p.js } } } }";
  const cwd = scratch({
    "hostlink.yaml": `systems: { A: ${broken}, B: ${system("lu62")}, C: ${system("sockets")} }`,
    "p.js": "syntax error",
  });
  const { stdout } = run(["doctor", "--json", "--trace", "t.pcap"], { cwd });
  expect(JSON.parse(stdout).systems.map(({ ok }) => ok)).toEqual([false, true, true]);
  const trace = readFileSync(join(cwd, "t.pcap"));
  expect(trace.includes(ebcdic("ALICE   "))).toBe(true);
  expect(trace.includes(ebcdic("MARKER"))).toBe(false);
  needsTools(context, "tshark");
  const { problems, column } = tsharkFile(join(cwd, "t.pcap"), "tcp.flags.fin");
  expect(problems).toEqual([]);
  expect(column("tcp.flags.fin").filter((flag) => flag === "1" || flag === "True")).toHaveLength(4);
});
