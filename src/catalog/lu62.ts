import { z } from "zod";
import type { Identity, Lu62Settings } from "./catalog.ts";
import { section } from "./check.ts";
import { hostName, integer, port, text } from "./values.ts";

/** Who the sandbox is on the network. The defaults of `lu62:` lead to it. */
export const SANDBOX_NODE = {
  lu: "HOSTLINK.SANDBOX",
  cpName: "HOSTLINK.SANDCP",
  nodeId: 0x05d0_0002,
  mac: "400000000002",
  sap: 4,
  mode: "#INTER",
  port: 2067,
} as const;

export const MAX_SESSIONS = 4096;

const NAME = "[A-Z$@#][A-Z0-9$@#]{0,7}";
const qualifiedName = hostName(new RegExp(`^${NAME}\\.${NAME}$`, "i"), "NETID.NAME, each of 1 to 8 characters");
const mac = hostName(/^([\dA-F]{2}[.:-]?){5}[\dA-F]{2}$/i, "12 hexadecimal digits").transform((digits) =>
  digits.replace(/[.:-]/g, ""),
);
const nodeId = text(/^[\dA-F]{3}[ /.-]?[\dA-F]{5}$/i, "IDBLK and IDNUM: 8 hexadecimal digits");
const sap = integer(2, 254).refine((value) => value % 2 === 0, "must be even");

export const lu62Section = section({
  dlsw: section({
    host: text().default("127.0.0.1"),
    port: port.default(SANDBOX_NODE.port),
    listen: z
      .preprocess(
        (value) => (typeof value === "number" || typeof value === "string" ? { port: value } : value),
        section({ host: text().default("127.0.0.1"), port: port.default(2065) }),
      )
      .optional(),
  }),
  localLu: qualifiedName.default("HOSTLINK.GATE1"),
  cpName: qualifiedName.optional(),
  nodeId: nodeId.default("05D00001"),
  localMac: mac.default("400000000001"),
  localSap: sap.default(4),
  partnerLu: qualifiedName.default(SANDBOX_NODE.lu),
  partnerMac: mac.default(SANDBOX_NODE.mac),
  partnerSap: sap.default(SANDBOX_NODE.sap),
  mode: hostName(new RegExp(`^${NAME}$`, "i"), "a mode name of 1 to 8 characters")
    .refine((name) => name !== "SNASVCMG", "is kept for CNOS; name a mode for applications")
    .default(SANDBOX_NODE.mode),
  sessions: integer(1, MAX_SESSIONS).default(32),
  ruSize: integer(256, 32_768).optional(),
  pacingWindow: integer(1, 63).optional(),
  pacing: z.enum(["adaptive", "fixed"]).default("adaptive"),
});

export const identitySection = section({
  localLu: qualifiedName,
  cpName: qualifiedName.optional(),
  nodeId,
  localMac: mac,
});

export function toIdentity({
  localLu,
  cpName = localLu,
  nodeId,
  localMac,
}: z.output<typeof identitySection>): Identity {
  return { localLu, cpName, nodeId: Number.parseInt(nodeId.replace(/[ /.-]/, ""), 16), localMac };
}

export function lu62Settings(config: z.output<typeof lu62Section>): Lu62Settings {
  return { ...config, ...toIdentity(config) };
}
