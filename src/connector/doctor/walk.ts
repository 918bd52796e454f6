import type { Tracer } from "../../base/tracer.ts";
import type { System } from "../../catalog/catalog.ts";
import { senseHex, senseMeaning } from "../../sna/format/sense.ts";

export type StepName =
  "TCP" | "TLS" | "link" | "XID" | "BIND" | "CNOS" | "mode" | "agent" | "sign-on" | "program" | "ledger";

export interface Planned {
  readonly step: StepName;
  /** These two tell one `program` step from another. */
  readonly program?: string;
  readonly transaction?: string;
}

export interface ProgramStep extends Planned {
  readonly program: string;
  readonly transaction: string;
}

export interface Step extends Planned {
  /** `skipped` does not apply to the system. `not-reached` comes after a failure. */
  readonly status: "ok" | "failed" | "skipped" | "not-reached";
  readonly detail?: string;
  readonly sense?: string;
  readonly senseMeaning?: string;
  /** The definitions to look at, the likeliest first. */
  readonly check?: readonly string[];
}

export interface Fault {
  readonly cause: string;
  readonly sense?: number;
  readonly check: readonly string[];
}

/** A failure after which the walk cannot go on. */
export class StepError extends Error {
  override name = "StepError";
  readonly step: StepName;
  readonly fault: Fault;

  constructor(step: StepName, fault: Fault) {
    super(fault.cause);
    this.step = step;
    this.fault = fault;
  }
}

/** What the walk over any kind of link needs. */
export interface Visit {
  readonly walk: Walk;
  readonly system: System;
  readonly programs: readonly ProgramStep[];
  /** If not, the walk stops before the step that would send the password. */
  readonly maySignOn: boolean;
  readonly tracer: Tracer | undefined;
  readonly timeoutMs: number;
}

/** The steps for one system, in order. A step of which nothing is said was not reached. */
export class Walk {
  readonly steps: Step[];
  /** The host may have counted the password against the user. */
  passwordRefused = false;

  constructor(plan: readonly (StepName | Planned)[]) {
    this.steps = plan.map((step) => ({ ...planned(step), status: "not-reached" }));
  }

  pass(step: StepName | Planned, detail: string): void {
    this.#set(step, { status: "ok", detail });
  }

  skip(step: StepName | Planned, detail: string): void {
    this.#set(step, { status: "skipped", detail });
  }

  /** For a step whose place in the order does not show why it was not reached. */
  explain(step: StepName | Planned, detail: string): void {
    this.#set(step, { status: "not-reached", detail });
  }

  fail(step: StepName | Planned, { cause, sense, check }: Fault): void {
    const coded = sense === undefined ? {} : { sense: senseHex(sense), senseMeaning: senseMeaning(sense) };
    // The sense code has its own place here.
    this.#set(step, { status: "failed", detail: cause.replace(/ \(sense \w{8}: [^)]*\)/, ""), ...coded, check });
  }

  #set(which: StepName | Planned, result: Omit<Step, keyof Planned>): void {
    const { step, program, transaction } = planned(which);
    const at = this.steps.findIndex(
      (each) => each.step === step && each.program === program && each.transaction === transaction,
    );
    this.steps[at] = { ...planned(which), ...result };
  }
}

function planned(step: StepName | Planned): Planned {
  return typeof step === "string" ? { step } : step;
}
