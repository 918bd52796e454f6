import type { Tracer } from "../../base/tracer.ts";
import type { Service, System } from "../../catalog/catalog.ts";
import { programSteps } from "./agent.ts";
import { examineLu62, LU62_STEPS } from "./lu62.ts";
import { examineElm, examineSockets, SOCKETS_STEPS } from "./sockets.ts";
import { type Step, StepError, Walk } from "./walk.ts";

const TIMEOUT_MS = 10_000;

export interface DoctorOptions {
  readonly services: readonly Service[];
  readonly tracer?: Tracer;
  /** For each answer of the host. */
  readonly timeoutMs?: number;
}

/** Walks the links of one system after another. It runs no business program. */
export class Doctor {
  readonly #options: DoctorOptions;
  /** The system that refused each user and password. Systems often share one security database. */
  readonly #refusedBy: Map<string, string> = new Map();

  constructor(options: DoctorOptions) {
    this.#options = options;
  }

  async examine(system: System): Promise<Step[]> {
    const { services, tracer, timeoutMs = TIMEOUT_MS } = this.#options;
    const { lu62, sockets, elm, credentials } = system;
    if (!system.takesLinks) return [{ step: "link", status: "skipped", detail: "the system takes no program links" }];
    const programs = programSteps(system, services);
    const agentSteps = system.hasAgent ? (["agent", "sign-on", ...programs, "ledger"] as const) : [];
    const walk = new Walk([...(lu62 ? LU62_STEPS : SOCKETS_STEPS), ...agentSteps]);
    const user = credentials && `${credentials.userId} ${credentials.password}`;
    const refuser = user && system.hasAgent ? this.#refusedBy.get(user) : undefined;
    if (refuser) walk.explain("sign-on", `system ${refuser} has refused this password, so it is not sent again`);
    const visit = { walk, system, programs, maySignOn: !refuser, tracer, timeoutMs };
    try {
      if (lu62) await examineLu62(visit, lu62);
      if (sockets) await examineSockets(visit, sockets);
      if (elm) await examineElm(visit, elm);
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      walk.fail(error.step, error.fault);
      walk.passwordRefused = error.step === "sign-on";
    }
    if (user && walk.passwordRefused) this.#refusedBy.set(user, system.name);
    if (!system.sandbox) return walk.steps;
    // A sandbox has none of a host's definitions.
    const check = [`hostlink.yaml: systems.${system.name}, and its sandbox section`];
    return walk.steps.map((step) => (step.check ? { ...step, check } : step));
  }
}
