import type { Socket } from "node:net";
import type { Tap, Tracer } from "../../base/tracer.ts";
import { DlswBlanker } from "../dlsw/blanking.ts";

/** The only TCP port on which Wireshark looks for DLSw, so a trace gives it to the side that listened. */
const WELL_KNOWN_PORT = 2065;

/** Traces a connected socket until it closes. The tap takes bytes as they are, and blanks the passwords itself. */
export function tapDlsw(tracer: Tracer, socket: Socket, opener: "local" | "remote"): Omit<Tap, "close"> {
  const { localAddress = "", localPort = 0, remoteAddress = "", remotePort = 0 } = socket;
  const tap = tracer.connection(
    { host: localAddress, port: opener === "local" ? localPort : WELL_KNOWN_PORT },
    { host: remoteAddress, port: opener === "local" ? WELL_KNOWN_PORT : remotePort },
    opener,
  );
  const outbound = new DlswBlanker();
  const inbound = new DlswBlanker();
  socket.once("close", () => {
    tap.sent(outbound.end());
    tap.received(inbound.end());
    tap.close();
  });
  return {
    sent(bytes: Uint8Array): void {
      for (const message of outbound.push(bytes)) tap.sent(message);
    },
    received(bytes: Uint8Array): void {
      for (const message of inbound.push(bytes)) tap.received(message);
    },
  };
}
