import { z } from "zod";
import { MAX_COMMAREA } from "../agent/limits.ts";
import { loadModel } from "../copybook/load.ts";
import type { Direction, RecordModel } from "../copybook/model/model.ts";
import type { Payload, Service, System } from "./catalog.ts";
import { type ChannelContext, channelPayload, channelSection } from "./channel.ts";
import { section } from "./check.ts";
import { parseRoute, standardRoute } from "./routes.ts";
import type { Site } from "./site.ts";
import { programName, text } from "./values.ts";

export const serviceName: z.ZodType<string> = text(
  /^[A-Za-z][\w-]{0,63}$/,
  "a letter, then up to 63 letters, digits, - or _",
);

/** A copybook's path, alone or with the record to take from it. */
const recordSection = z.preprocess(
  (value) => (typeof value === "string" ? { copybook: value } : value),
  section({ copybook: text(), record: text().optional() }),
);

export const serviceSection = section({
  description: text().optional(),
  system: text().optional(),
  program: programName,
  copybook: text().optional(),
  record: text().optional(),
  request: recordSection.optional(),
  response: recordSection.optional(),
  channel: channelSection.optional(),
  names: z.enum(["camel", "cobol"]).default("camel"),
  route: text().optional(),
});

type ServiceConfig = z.output<typeof serviceSection>;

export function toService(name: string, config: ServiceConfig, system: System, site: Site): Service {
  if (!system.lu62) throw site.at("system").error(`system ${system.name} has only terminals, and takes no links`);
  const { codePage } = system;
  const context: ChannelContext = {
    names: config.names,
    codePage,
    loadRecord: ({ copybook, record }, _direction, here) =>
      here.blame(() => loadModel(here.existingFile(copybook), { record, codePage, names: config.names })),
  };
  const [request, response] = payloads(config, context, site);
  const routes = [standardRoute(name)];
  if (config.route) routes.push(parseRoute(config.route, request, site.at("route")));
  return {
    name,
    description: config.description,
    system: system.name,
    program: config.program,
    request,
    response,
    routes,
  };
}

function payloads(config: ServiceConfig, context: ChannelContext, site: Site): [Payload, Payload] {
  const { channel } = config;
  if (channel) {
    for (const other of ["copybook", "record", "request", "response"] as const) site.oneOf(config, ["channel", other]);
    const here = site.at("channel");
    return [channelPayload(channel, "input", context, here), channelPayload(channel, "output", context, here)];
  }
  const request = commareaRecord("input", config, context, site);
  const response = commareaRecord("output", config, context, site);
  const length = Math.max(request.length, response.length);
  return [
    { kind: "commarea", record: request, length },
    { kind: "commarea", record: response, length },
  ];
}

function commareaRecord(direction: Direction, config: ServiceConfig, context: ChannelContext, site: Site): RecordModel {
  const side = direction === "input" ? "request" : "response";
  const own = config[side];
  const copybook = own?.copybook ?? config.copybook;
  if (copybook === undefined) throw site.error("needs copybook, channel, or both request and response");
  const here = site.at(own ? side : "copybook");
  const model = context.loadRecord({ copybook, record: own?.record ?? config.record }, direction, here);
  if (model.length > MAX_COMMAREA) {
    throw here.error(
      `${model.name} is ${model.length} bytes long, and a COMMAREA holds ${MAX_COMMAREA}; use a channel`,
    );
  }
  return model;
}
