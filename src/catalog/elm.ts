import type { z } from "zod";
import type { TcpSettings } from "./catalog.ts";
import { section } from "./check.ts";
import type { Site } from "./site.ts";
import { tcpKeys, tlsSettings } from "./sockets.ts";

/** The request header has 8 bytes for it. */
export const MAX_ELM_PASSWORD = 8;

export const elmSection = section(tcpKeys);

export function elmSettings(config: z.output<typeof elmSection>, site: Site): TcpSettings {
  return { ...config, tls: tlsSettings(config.tls, site.at("tls")) };
}
