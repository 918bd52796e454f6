import { z } from "zod";
import type { SocketsSettings, TlsSettings } from "./catalog.ts";
import { either, section } from "./check.ts";
import { MAX_SESSIONS } from "./lu62.ts";
import type { Site } from "./site.ts";
import { flag, integer, port, text } from "./values.ts";

/** The enhanced listener's limit for MSGLEN. */
const MAX_LISTENER_MESSAGE = 999;

const tlsSection = section({
  ca: text().optional(),
  cert: text().optional(),
  key: text().optional(),
  servername: text().optional(),
});

/** The keys of every link that is plain TCP. */
export const tcpKeys = {
  host: text(),
  port,
  connections: integer(1, MAX_SESSIONS).default(32),
  tls: either((value) => typeof value !== "object", flag(), tlsSection).optional(),
};

export const socketsSection = section({
  ...tcpKeys,
  listener: z.enum(["standard", "enhanced"]).default("standard"),
  messageLength: integer(0, MAX_LISTENER_MESSAGE).optional(),
});

export function socketsSettings(config: z.output<typeof socketsSection>, site: Site): SocketsSettings {
  if (config.listener === "standard" && config.messageLength !== undefined) {
    throw site.at("messageLength").error("goes with listener: enhanced only");
  }
  return { ...config, messageLength: config.messageLength ?? 0, tls: tlsSettings(config.tls, site.at("tls")) };
}

/** The files are not looked for here, because the functions load the config too and must not hold the key. */
export function tlsSettings(config: z.output<typeof tcpKeys.tls>, site: Site): TlsSettings | undefined {
  if (typeof config !== "object") return config ? {} : undefined;
  const { ca, cert, key, servername } = config;
  if ((cert === undefined) !== (key === undefined)) throw site.error("needs both cert and key, or neither");
  const path = (name: "ca" | "cert" | "key", value: string | undefined): string | undefined => {
    if (value?.includes("-----BEGIN")) throw site.at(name).error("must be the path of a PEM file, not its text");
    return value && site.resolve(value);
  };
  return { ca: path("ca", ca), cert: path("cert", cert), key: path("key", key), servername };
}

/** Refuses a transaction id that the system's listener could not start. */
export function checkListenerStarts(transaction: string, { listener }: SocketsSettings, site: Site): void {
  if (listener === "standard" && transaction !== transaction.toUpperCase()) {
    throw site.error("must be in capitals for the standard listener");
  }
}
