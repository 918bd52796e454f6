import type { z } from "zod";
import type { TerminalLimits, Tn3270Settings } from "./catalog.ts";
import { section } from "./check.ts";
import type { Site } from "./site.ts";
import { tcpKeys, tlsSettings } from "./sockets.ts";
import { integer, port, seconds, text } from "./values.ts";

export const tn3270Section = section({
  host: text(),
  port: port.optional(),
  tls: tcpKeys.tls,
  quietTime: seconds(0, 10).default(50),
  maxTerminals: integer(1, 100_000).default(5000),
});

export function tn3270Settings(config: z.output<typeof tn3270Section>, site: Site): Tn3270Settings {
  const { host, quietTime, maxTerminals } = config;
  const tls = tlsSettings(config.tls, site.at("tls"));
  return { host, port: config.port ?? (tls ? 992 : 23), tls, quietMs: quietTime, maxTerminals };
}

/** Port 0 stands for the port that the sandbox will have. */
export function sandboxTn3270(site: Site): Tn3270Settings {
  return { ...tn3270Settings(tn3270Section.parse({ host: "127.0.0.1" }), site), port: 0 };
}

export const terminalsSection: z.ZodType<TerminalLimits> = section({
  maxPerCaller: integer(1, 100_000).default(2500),
  idleTimeout: seconds(0.01, 86_400).default(900_000),
  queueLength: integer(1, 100_000).default(1000),
  eventRetention: seconds(1, 90 * 86_400).default(86_400_000),
})
  .prefault({})
  .transform(({ idleTimeout, eventRetention, ...counts }) => ({
    ...counts,
    idleMs: idleTimeout,
    retentionMs: eventRetention,
  }));
