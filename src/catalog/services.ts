import { z } from "zod";
import { loadModel } from "../copybook/load.ts";
import type { Service, System } from "./catalog.ts";
import { channelPayloads, channelSection } from "./channel.ts";
import { section } from "./check.ts";
import { commareaPayloads, recordSection } from "./commarea.ts";
import { fieldsSection } from "./fields.ts";
import { checkSources } from "./parameters.ts";
import type { PayloadContext, Payloads } from "./payloads.ts";
import { returnCodeSection, toReturnCode } from "./return-code-section.ts";
import { parseRoute, standardRoute } from "./routes.ts";
import type { Site } from "./site.ts";
import { checkListenerStarts } from "./sockets.ts";
import { programName, seconds, text, transactionId } from "./values.ts";

export const serviceName: z.ZodType<string> = text(
  /^[A-Za-z][\w-]{0,63}$/,
  "a letter, then up to 63 letters, digits, - or _",
);

export const serviceSection = section({
  description: text().optional(),
  system: text().optional(),
  program: programName,
  transaction: transactionId.optional(),
  timeout: seconds(0.01, 3600).optional(),
  copybook: text().optional(),
  record: text().optional(),
  request: recordSection.optional(),
  response: recordSection.optional(),
  channel: channelSection.optional(),
  format: z.enum(["fixed", "free"]).optional(),
  sourceCodePage: text().optional(),
  decimalPoint: z.enum(["period", "comma"]).optional(),
  names: z.enum(["camel", "cobol"]).default("camel"),
  route: text().optional(),
  fields: fieldsSection,
  returnCode: returnCodeSection.optional(),
});

type ServiceConfig = z.output<typeof serviceSection>;

export function toService(name: string, config: ServiceConfig, system: System, site: Site): Service {
  checkLink(config, system, site);
  const { codePage } = system;
  const { names, format, sourceCodePage, decimalPoint } = config;
  const options = { ...system.copybooks, names, format, sourceCodePage, decimalPoint };
  const context: PayloadContext = {
    names,
    codePage,
    loadRecord: ({ copybook, record }, here) =>
      here.blame(() => loadModel(here.existingFile(copybook), { ...options, record })),
  };
  const { request, response, sourced, replyRecords } = payloads(config, context, site);
  const returnCode = config.returnCode && toReturnCode(config.returnCode, replyRecords, site.at("returnCode"));
  if (returnCode?.backout && !system.hasAgent) {
    throw site.at("returnCode", "backout").error(`system ${system.name} uses ELM Link, which cannot back out`);
  }
  const everywhere = sourced.map(({ parameter }) => parameter).filter((parameter) => parameter.in !== "path");
  const standard = standardRoute(name, everywhere);
  const own = config.route ? parseRoute(config.route, request, everywhere, site.at("route")) : undefined;
  checkSources(sourced, (own ?? standard).parameters);
  return {
    name,
    description: config.description,
    system: system.name,
    program: config.program,
    transaction: config.transaction,
    timeoutMs: config.timeout,
    request,
    response,
    returnCode,
    routes: own ? [standard, own] : [standard],
  };
}

/** Refuses what the system's link type cannot carry. */
function checkLink({ channel, transaction }: ServiceConfig, system: System, site: Site): void {
  const { name, sockets, elm } = system;
  if (!system.takesLinks) throw site.at("system").error(`system ${name} has only terminals, and takes no links`);
  if (elm && channel) throw site.at("channel").error(`system ${name} uses ELM Link, which carries only a COMMAREA`);
  if (transaction === undefined) return;
  if (elm || (sockets?.listener === "enhanced" && transaction !== system.transaction)) {
    throw site.at("transaction").error(`the listener of system ${name} always starts the same transaction`);
  }
  if (sockets) checkListenerStarts(transaction, sockets, site.at("transaction"));
}

function payloads(config: ServiceConfig, context: PayloadContext, site: Site): Payloads {
  if (!config.channel) return commareaPayloads(config, context, site);
  for (const other of ["copybook", "record", "request", "response"] as const) site.oneOf(config, ["channel", other]);
  if (config.fields.size > 0) throw site.at("fields").error("with a channel, each container has its own fields");
  return channelPayloads(config.channel, context, site.at("channel"));
}
