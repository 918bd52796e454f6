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
  if (!system.lu62) throw site.at("system").error(`system ${system.name} has only terminals, and takes no links`);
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
    returnCode: config.returnCode && toReturnCode(config.returnCode, replyRecords, site.at("returnCode")),
    routes: own ? [standard, own] : [standard],
  };
}

function payloads(config: ServiceConfig, context: PayloadContext, site: Site): Payloads {
  if (!config.channel) return commareaPayloads(config, context, site);
  for (const other of ["copybook", "record", "request", "response"] as const) site.oneOf(config, ["channel", other]);
  if (config.fields.size > 0) throw site.at("fields").error("with a channel, each container has its own fields");
  return channelPayloads(config.channel, context, site.at("channel"));
}
