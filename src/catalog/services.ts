import { z } from "zod";
import { MAX_COMMAREA } from "../agent/limits.ts";
import { loadModel } from "../copybook/load.ts";
import type { RecordModel } from "../copybook/model/model.ts";
import type { Service, System } from "./catalog.ts";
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
  names: z.enum(["camel", "cobol"]).default("camel"),
  route: text().optional(),
});

type ServiceConfig = z.output<typeof serviceSection>;

export function toService(name: string, config: ServiceConfig, system: System, site: Site): Service {
  if (!system.lu62) throw site.at("system").error(`system ${system.name} has only terminals, and takes no links`);
  const request = recordOf("request", config, system, site);
  const response = config.request || config.response ? recordOf("response", config, system, site) : request;
  const routes = [standardRoute(name)];
  if (config.route) routes.push(parseRoute(config.route, request, site.at("route")));
  return {
    name,
    description: config.description,
    system: system.name,
    program: config.program,
    request,
    response,
    commareaLength: Math.max(request.length, response.length),
    routes,
  };
}

function recordOf(side: "request" | "response", config: ServiceConfig, system: System, site: Site): RecordModel {
  const own = config[side];
  const copybook = own?.copybook ?? config.copybook;
  if (copybook === undefined) throw site.error("needs copybook, or both request and response");
  const here = own ? site.at(side) : site.at("copybook");
  const options = { record: own?.record ?? config.record, codePage: system.codePage, names: config.names };
  const model = here.blame(() => loadModel(here.existingFile(copybook), options));
  if (model.length > MAX_COMMAREA) {
    throw here.error(`${model.name} is ${model.length} bytes long, and a COMMAREA holds ${MAX_COMMAREA}`);
  }
  return model;
}
