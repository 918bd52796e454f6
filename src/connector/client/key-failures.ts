import { Failure } from "../../base/failure.ts";

export function keyInProgress(): Failure {
  return new Failure("KEY_IN_PROGRESS", "pending", "An earlier request with this key is still running.");
}

export function keyReused(): Failure {
  const reason = "differs from the first request with this Idempotency-Key";
  return new Failure("INVALID_REQUEST", "not-run", `The request ${reason}.`, { errors: [{ pointer: "", reason }] });
}

export function keySplit(): Failure {
  const detail =
    "An attempt with this key failed after its program took a syncpoint, so part of it may have committed.";
  return new Failure("SYSTEM_ERROR", "unknown", detail);
}
