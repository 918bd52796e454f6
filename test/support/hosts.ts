import { join } from "node:path";
import { onTestFinished, type TestContext } from "vitest";
import { startCobolRegion } from "./cobol-region/index.ts";
import { BANK_FOLDER, bankYaml, catalogOf, sandboxOf } from "./gateway.ts";
import { needsTools } from "./needs.ts";

// Both agents behind both fronts, with the same programs.

export const HOSTS = [
  { agent: "sandbox", front: "APPC" },
  { agent: "sandbox", front: "sockets" },
  { agent: "COBOL", front: "APPC" },
  { agent: "COBOL", front: "sockets" },
] as const;

export type HostKind = (typeof HOSTS)[number];

const MODULES = {
  "SPLIT.js": 'export default async (cics) => { await cics.link("DEPOSIT", cics.commarea); await cics.syncpoint(); };',
  "SPLITAB.js": 'export default async (cics) => { await cics.link("SPLIT", cics.commarea); cics.abend("SPLT"); };',
  "CRASH.js": "export default () => null.length;",
  "CHANNEL.js": `export default ({ channel }) => {
    const given = channel.get("IN");
    if (given) channel.put("OUT", given);
    channel.delete("IN");
    channel.put("NOTE", "DONE");
  };`,
};

const PROGRAMS = [
  "ECHO: { echo: true }",
  "SLOW: { echo: true, delay: 1 }",
  ...Object.keys(MODULES).map((file) => `${file.slice(0, -3)}: { module: ${file} }`),
];

const posting = ([name, program]: string[]) =>
  `  ${name}: { program: ${program}, copybook: ${join(BANK_FOLDER, "copybooks/POSTING.cpy")} }\n`;

/** The bank's config with the test programs, on this link. */
export function hostYaml(link: string) {
  const yaml = bankYaml(`programs: [ECHO, SLOW, CHANNEL, ABSENT, HIDDEN, CRASH]\n    ${link}`);
  return (
    yaml +
    [
      ["plainDeposit", "DEPOSIT"],
      ["split", "SPLIT"],
      ["splitAbend", "SPLITAB"],
    ]
      .map(posting)
      .join("")
  );
}

export async function startHost(context: TestContext, { agent, front }: HostKind, users?: Record<string, string>) {
  let ports: { dlswPort: number; socketsPort: number };
  if (agent === "COBOL") {
    needsTools(context, "cobc");
    const region = await startCobolRegion({ users });
    onTestFinished(() => region.close());
    ports = region;
  } else {
    const more = `      users: ${JSON.stringify(users ?? {})}\n      programs:\n${PROGRAMS.map((line) => `        ${line}\n`).join("")}`;
    const system = catalogOf(bankYaml().replace("      programs:\n", more), MODULES).systems.get("BANK");
    const sandbox = await sandboxOf(system, { socketsPort: 0 });
    ports = { dlswPort: sandbox.port, socketsPort: sandbox.socketsPort };
  }
  const codePage = agent === "COBOL" ? "819" : "037";
  const port = front === "APPC" ? ports.dlswPort : ports.socketsPort;
  return {
    port,
    codePage,
    /** A gateway's config for this host, reached directly or through a proxy. */
    yaml(through = port, more = "") {
      const link =
        front === "APPC" ? `lu62: { dlsw: { port: ${through} } }` : `sockets: { host: 127.0.0.1, port: ${through} }`;
      return hostYaml(`codePage: "${codePage}"\n    ${more}\n    ${link}`);
    },
  };
}
