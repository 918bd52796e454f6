import { z } from "zod";
import { DEFAULT_TRANSACTION } from "../agent/limits.ts";
import { codePage } from "../ebcdic/index.ts";
import type { Credentials, System } from "./catalog.ts";
import { section } from "./check.ts";
import { lu62Section, lu62Settings, MAX_SESSIONS } from "./lu62.ts";
import { sandboxSection, sandboxSpec } from "./sandbox.ts";
import type { Site } from "./site.ts";
import { flag, integer, password, port, programName, seconds, text, transactionId, userId } from "./values.ts";

export const systemName: z.ZodType<string> = text(/^[A-Za-z][\w-]{0,31}$/, "a letter, then up to 31 letters or digits");

export const systemSection = section({
  description: text().optional(),
  codePage: text().default("037"),
  byteOrder: z.enum(["big", "little", "little-comp-5"]).optional(),
  floats: z.enum(["hex", "ieee"]).optional(),
  transaction: transactionId.default(DEFAULT_TRANSACTION),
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
  tn3270: section({ host: text(), port: port.default(23), tls: flag().default(false) }).optional(),
});

export type SystemConfig = z.output<typeof systemSection>;

/** What the rest of the config says about a system. */
interface Surroundings {
  readonly services: readonly { readonly program: string; readonly transaction?: string }[];
  readonly copyPath: string[];
}

export function toSystem(name: string, config: SystemConfig, { services, copyPath }: Surroundings, site: Site): System {
  if (!config.tn3270 || config.sandbox || config.lu62) site.oneOf(config, ["sandbox", "lu62"]);
  const sandbox = config.sandbox && sandboxSpec(config.sandbox, site.at("sandbox"));
  const lu62 = config.sandbox ? lu62Section.parse({ dlsw: {}, sessions: config.sandbox.sessions }) : config.lu62;
  const page = site.at("codePage").blame(() => codePage(config.codePage).name);
  return {
    name,
    description: config.description,
    codePage: page,
    copybooks: { codePage: page, byteOrder: config.byteOrder, floats: config.floats, copyPath },
    transaction: config.transaction,
    transactions: new Set([config.transaction, ...services.flatMap(({ transaction }) => transaction ?? [])]),
    credentials: credentials(config, site),
    programs: new Set(
      config.programs ?? [...services.map(({ program }) => program), ...(sandbox?.programs.keys() ?? [])],
    ),
    queue: { length: config.queue.length, timeoutMs: config.queue.timeout },
    luwSessions: config.luwSessions,
    lu62: lu62 && lu62Settings(lu62),
    sandbox,
  };
}

function credentials({ userId, password }: SystemConfig, site: Site): Credentials | undefined {
  if (userId !== undefined && password !== undefined) return { userId, password };
  if (userId !== undefined || password !== undefined) throw site.error("needs both userId and password, or neither");
  return undefined;
}
