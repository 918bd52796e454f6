import { z } from "zod";
import type { ConnectorSettings } from "./catalog.ts";
import { section } from "./check.ts";
import { identitySection, toIdentity } from "./lu62.ts";
import type { Site } from "./site.ts";
import { oneOrMore, seconds, text } from "./values.ts";

const url = text(/^http:\/\/[^/?#@]+\/?$/, "http://HOST:PORT").refine((value) => URL.canParse(value), "must be a URL");

export const connectorSection = section({
  url: oneOrMore(url).default(["http://127.0.0.1:8081"]),
  secret: text(/^[!-~]{16,512}$/, "16 to 512 ASCII characters with no blank").optional(),
  identities: z.array(identitySection).max(100).default([]),
  leaseTime: seconds(0.5, 600).default(15_000),
  drainTimeout: seconds(0, 3600).default(10_000),
}).prefault({});

export function connectorSettings(config: z.output<typeof connectorSection>, site: Site): ConnectorSettings {
  const identities = config.identities.map(toIdentity);
  for (const key of ["localLu", "cpName", "nodeId", "localMac"] as const) {
    const values = identities.map((identity) => identity[key]);
    const repeat = values.findIndex((value, index) => values.indexOf(value) < index);
    if (repeat >= 0) throw site.at("identities", repeat, key).error("is the same as in an earlier identity");
  }
  const { url: urls, secret, leaseTime: leaseMs, drainTimeout: drainMs } = config;
  return { urls, secret, identities, leaseMs, drainMs };
}
