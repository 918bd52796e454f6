import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Log } from "../../base/log.ts";
import { UserError } from "../../base/user-error.ts";
import type { Catalog, Identity, System } from "../../catalog/catalog.ts";
import { loadCatalog } from "../../catalog/load.ts";
import { Doctor } from "../../connector/doctor/doctor.ts";
import { nodeOperands, unqualified } from "../../connector/doctor/lu62-checks.ts";
import type { Step } from "../../connector/doctor/walk.ts";
import { isSound, stepLines } from "../doctor-report.ts";
import { Cleanup } from "../lifecycle.ts";
import { createLog } from "../log.ts";
import { startSandboxes } from "../start-sandboxes.ts";
import { TraceFile } from "../trace-file.ts";

interface DoctorOptions {
  readonly config: string;
  readonly system?: string;
  readonly identity?: string;
  readonly json?: boolean;
  readonly trace?: string;
}

export async function doctor(options: DoctorOptions): Promise<void> {
  const catalog = loadCatalog(options.config);
  const identity = options.identity === undefined ? undefined : findIdentity(catalog, options.identity);
  const systems = findSystems(catalog, options.system).map((system) => ({
    ...system,
    lu62: system.lu62 && { ...system.lu62, ...identity },
  }));
  const log = createLog("doctor");
  const tracer = options.trace === undefined ? undefined : new TraceFile(options.trace, log);
  const examiner = new Doctor({ services: [...catalog.services.values()], tracer });
  const cleanup = new Cleanup();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanup.run().then(() => process.exit(130)));

  const reports = [];
  for (const system of systems) {
    const notice = identityNotice(system, catalog.connector.identities.length > 0 && !identity);
    if (!options.json)
      console.log([`${system.name} (${linkOf(system)})`, ...notice.map((line) => `  ${line}`)].join("\n"));
    else if (notice.length > 0) console.error(`${system.name}: ${notice.join(" ")}`);
    const steps = await examine(examiner, system, catalog, log, cleanup).finally(() => cleanup.run());
    if (!options.json) console.log(`${stepLines(steps).join("\n")}\n`);
    reports.push({ name: system.name, link: linkOf(system), localLu: system.lu62?.localLu, ok: isSound(steps), steps });
  }
  const unsound = reports.filter(({ ok }) => !ok).map(({ name }) => name);
  if (options.json) console.log(JSON.stringify({ ok: unsound.length === 0, systems: reports }, undefined, 2));
  else console.log(unsound.length === 0 ? "No step failed." : `Not ready: ${unsound.join(", ")}.`);
  if (unsound.length > 0) process.exitCode = 1;
}

/** A sandbox gets a scratch data folder, so one that is running keeps its own. */
async function examine(
  examiner: Doctor,
  system: System,
  catalog: Catalog,
  log: Log,
  cleanup: Cleanup,
): Promise<Step[]> {
  if (!system.sandbox) return examiner.examine(system);
  const data = mkdtempSync(join(tmpdir(), "hostlink-doctor-"));
  cleanup.add(() => rmSync(data, { recursive: true, force: true }));
  try {
    const alone = { ...catalog, systems: new Map([[system.name, system]]) };
    const [started = system] = await startSandboxes(alone, data, log, cleanup);
    return await examiner.examine(started);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [
      { step: "TCP", status: "failed", detail: error.message, check: ["Standard error has the sandbox's reason"] },
    ];
  }
}

function linkOf({ sandbox, lu62, sockets, elm }: System): string {
  const link = (lu62 && "lu62") || (sockets && "sockets") || (elm && "elm") || "tn3270";
  return sandbox ? `sandbox over ${link}` : link;
}

function identityNotice({ lu62, sandbox }: System, hasOthers: boolean): string[] {
  if (!lu62 || sandbox) return [];
  return [
    `Connecting as LU ${lu62.localLu} (${nodeOperands(lu62)}).`,
    "If a connector runs under that identity, the host may refuse this link or drop the connector's.",
    ...(hasOthers ? ["Connectors use connector.identities instead; --identity picks one of those."] : []),
  ];
}

function findSystems({ systems }: Catalog, name: string | undefined): System[] {
  if (name === undefined) return [...systems.values()];
  const system = systems.get(name);
  if (!system) throw new UserError(`The config has no system ${name}. It has ${[...systems.keys()].join(", ")}.`);
  return [system];
}

function findIdentity({ connector: { identities } }: Catalog, name: string): Identity {
  const [found, ...others] = identities.filter(({ localLu }) =>
    [localLu, unqualified(localLu)].includes(name.toUpperCase()),
  );
  if (found && others.length === 0) return found;
  const known = identities.map(({ localLu }) => localLu).join(", ") || "none";
  throw new UserError(`--identity must name one localLu of connector.identities. The config has ${known}.`);
}
