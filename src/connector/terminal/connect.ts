import { Failure } from "../../base/failure.ts";
import { messageOf } from "../../base/user-error.ts";
import type { Tn3270Settings } from "../../catalog/catalog.ts";
import { connectTn3270 } from "../../tn3270/io/index.ts";
import { type ClientSession, SessionRefused } from "../../tn3270/session.ts";
import type { AddTerminal } from "../client/terminal-requests.ts";
import { readContext } from "../sockets/connect.ts";

const CONNECT_MS = 5000;

export async function connectDevice({ host, port, tls }: Tn3270Settings, request: AddTerminal): Promise<ClientSession> {
  const { model: deviceType, netname: luName, associate } = request;
  try {
    const secure = tls && { secureContext: await readContext(tls), servername: tls.servername };
    return await connectTn3270({ host, port, tls: secure, deviceType, luName, associate, timeoutMs: CONNECT_MS });
  } catch (error) {
    const step = error instanceof SessionRefused ? error.step : "tcp";
    const detail = `System ${request.system} gave no ${request.kind}: ${messageOf(error)}`;
    if (step === "lu-in-use") throw new Failure("ALREADY_ACTIVE", "not-run", detail);
    if (step !== "lu" && step !== "device") throw new Failure("NO_CICS", "not-run", detail);
    // With no name asked for, a refusal means that the host's pool is empty.
    if (step === "lu" && !luName && !associate) throw new Failure("MAX_TERMS", "not-run", detail);
    const pointer = step === "device" ? "/model" : associate ? "/terminal" : "/netname";
    throw new Failure("INVALID_REQUEST", "not-run", detail, {
      errors: [{ pointer, reason: "was refused by the host" }],
    });
  }
}
