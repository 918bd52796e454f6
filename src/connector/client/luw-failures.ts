import { Failure } from "../../base/failure.ts";
import type { LuwState } from "../../state/luws.ts";
import type { LuwStatus } from "../interface.ts";

/** The four states that callers see. */
export function publicState(state: LuwState): "open" | "committed" | "backed-out" | "in-doubt" {
  return state === "committing" || state === "split" ? "in-doubt" : state;
}

function describe({ state, reason }: LuwStatus): string {
  return `The unit of work is ${publicState(state)}${reason ? `, because ${reason}` : ""}.`;
}

/** For new work on a unit of work that has ended. */
export function finishedFailure(status: LuwStatus): Failure {
  return new Failure("LUW_TOKEN", "not-run", describe(status), { state: publicState(status.state) });
}

/** For work that was part of a unit of work that did not commit. */
export function luwFailure(status: LuwStatus): Failure {
  const members = { state: publicState(status.state) };
  return status.state === "backed-out"
    ? new Failure("ROLLEDBACK", "backed-out", describe(status), members)
    : new Failure("CICS_DIED", "unknown", describe(status), members);
}
