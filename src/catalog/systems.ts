import { z } from "zod";
import { DEFAULT_TRANSACTION, SOCKETS_TRANSACTION } from "../agent/limits.ts";
import { codePage } from "../ebcdic/index.ts";
import type { Credentials, System } from "./catalog.ts";
import { section } from "./check.ts";
import { elmSection, elmSettings, MAX_ELM_PASSWORD } from "./elm.ts";
import { lu62Section, lu62Settings, MAX_SESSIONS } from "./lu62.ts";
import { sandboxSection, sandboxSpec } from "./sandbox.ts";
import type { Site } from "./site.ts";
import { checkListenerStarts, socketsSection, socketsSettings } from "./sockets.ts";
import { sandboxTn3270, tn3270Section, tn3270Settings } from "./terminals.ts";
import { integer, password, programName, seconds, text, transactionId, userId } from "./values.ts";

export const systemName: z.ZodType<string> = text(/^[A-Za-z][\w-]{0,31}$/, "a letter, then up to 31 letters or digits");

export const systemSection = section({
  description: text().optional(),
  codePage: text().default("037"),
  byteOrder: z.enum(["big", "little", "little-comp-5"]).optional(),
  floats: z.enum(["hex", "ieee"]).optional(),
  transaction: transactionId.optional(),
  userId: userId.optional(),
  password: password.optional(),
  programs: z.array(programName).optional(),
  queue: section({
    length: integer(0, 100_000).default(1000),
    timeout: seconds(0, 3600).default(20_000),
  }).prefault({}),
  luwSessions: integer(0, MAX_SESSIONS).optional(),
  sandbox: z.preprocess((value) => (value === null ? {} : value), sandboxSection).optional(),
  lu62: lu62Section.optional(),
  sockets: socketsSection.optional(),
  elm: elmSection.optional(),
  tn3270: tn3270Section.optional(),
});

export type SystemConfig = z.output<typeof systemSection>;

const LINK_KEYS = ["sandbox", "lu62", "sockets", "elm"] as const;

/** What the rest of the config says about a system. */
interface Surroundings {
  readonly services: readonly { readonly program: string; readonly transaction?: string }[];
  readonly copyPath: string[];
}

export function toSystem(name: string, config: SystemConfig, { services, copyPath }: Surroundings, site: Site): System {
  const takesLinks = LINK_KEYS.some((key) => config[key]);
  if (takesLinks || !config.tn3270) site.oneOf(config, LINK_KEYS);
  const sandbox = config.sandbox && sandboxSpec(config.sandbox, site.at("sandbox"));
  const link = linkSettings(config, site);
  const transaction = config.transaction ?? (link.sockets ? SOCKETS_TRANSACTION : DEFAULT_TRANSACTION);
  if (link.sockets) checkListenerStarts(transaction, link.sockets, site.at("transaction"));
  const page = site.at("codePage").blame(() => codePage(config.codePage).name);
  return {
    name,
    description: config.description,
    codePage: page,
    copybooks: { codePage: page, byteOrder: config.byteOrder, floats: config.floats, copyPath },
    transaction,
    transactions: new Set([transaction, ...services.flatMap((service) => service.transaction ?? [])]),
    credentials: credentials(config, site),
    programs: new Set(
      config.programs ?? [...services.map(({ program }) => program), ...(sandbox?.programs.keys() ?? [])],
    ),
    queue: { length: config.queue.length, timeoutMs: config.queue.timeout },
    luwSessions: config.luwSessions,
    takesLinks,
    hasAgent: takesLinks && !link.elm,
    ...link,
    tn3270: config.tn3270 ? tn3270Settings(config.tn3270, site.at("tn3270")) : sandbox && sandboxTn3270(site),
    sandbox,
  };
}

function linkSettings(config: SystemConfig, site: Site): Pick<System, "lu62" | "sockets" | "elm"> {
  const { sandbox, lu62, sockets, elm } = config;
  if (sandbox?.link === "sockets") {
    const local = socketsSection.parse({ host: "127.0.0.1", port: 1, connections: sandbox.sessions });
    return { sockets: { ...socketsSettings(local, site), port: 0 } };
  }
  if (sandbox) return { lu62: lu62Settings(lu62Section.parse({ dlsw: {}, sessions: sandbox.sessions })) };
  if (sockets) return { sockets: socketsSettings(sockets, site.at("sockets")) };
  if (!elm) return { lu62: lu62 && lu62Settings(lu62) };
  if (config.transaction) throw site.at("transaction").error("cannot be used with elm, whose listener picks it");
  if ((config.password?.length ?? 0) > MAX_ELM_PASSWORD) {
    throw site.at("password").error(`must have at most ${MAX_ELM_PASSWORD} characters with elm`);
  }
  return { elm: elmSettings(elm, site.at("elm")) };
}

function credentials({ userId, password }: SystemConfig, site: Site): Credentials | undefined {
  if (userId !== undefined && password !== undefined) return { userId, password };
  if (userId !== undefined || password !== undefined) throw site.error("needs both userId and password, or neither");
  return undefined;
}
