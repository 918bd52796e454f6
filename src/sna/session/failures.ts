import { FormatError, senseHex } from "../format/sense.ts";
import { decodeUnbind, UnbindType } from "../format/unbind.ts";
import { SnaError } from "../sna-error.ts";

// How the end of a session is told to the programs that used it.

export function linkFailure(reason: string): SnaError {
  return new SnaError(`the link is down: ${reason}`, { returnCode: "CM_RESOURCE_FAILURE_RETRY" });
}

export function protocolFailure({ message, sense }: FormatError): SnaError {
  // SnaError states the sense code itself, with its meaning.
  const reason = message.replace(` (sense ${senseHex(sense)})`, "");
  return new SnaError(`protocol error: ${reason}`, { sense, returnCode: "CM_RESOURCE_FAILURE_NO_RETRY" });
}

export function unbindFailure(ru: Uint8Array): SnaError {
  try {
    const { type, sense } = decodeUnbind(ru);
    const lasting = type === UnbindType.PROTOCOL_FAILURE || type === UnbindType.INVALID_PARAMETERS;
    return new SnaError(`the partner ended the session with UNBIND type ${senseHex(type).slice(-2)}`, {
      sense,
      returnCode: lasting ? "CM_RESOURCE_FAILURE_NO_RETRY" : "CM_RESOURCE_FAILURE_RETRY",
    });
  } catch (error) {
    if (error instanceof FormatError) return protocolFailure(error);
    throw error;
  }
}
