import { z } from "zod";
import { MAX_COMMAREA } from "../agent/limits.ts";
import type { RecordModel } from "../copybook/model/model.ts";
import { section } from "./check.ts";
import { type FieldsConfig, shapeRecords } from "./fields.ts";
import { sourcedFields } from "./parameters.ts";
import type { PayloadContext, Payloads, RecordSource } from "./payloads.ts";
import type { Site } from "./site.ts";
import { text } from "./values.ts";

/** A copybook's path, alone or with the record to take from it. */
export const recordSection = z.preprocess(
  (value) => (typeof value === "string" ? { copybook: value } : value),
  section({ copybook: text(), record: text().optional() }),
);

interface CommareaConfig extends Partial<RecordSource> {
  readonly request?: RecordSource;
  readonly response?: RecordSource;
  readonly fields: FieldsConfig;
}

export function commareaPayloads(config: CommareaConfig, context: PayloadContext, site: Site): Payloads {
  const { fields } = config;
  const input = load("request", config, context, site);
  const output = config.request || config.response ? load("response", config, context, site) : input;
  const length = Math.max(input.length, output.length);
  const shaped = shapeRecords({ input, output }, fields, context.names, site.at("fields"));
  return {
    request: { kind: "commarea", record: shaped.input, length },
    response: { kind: "commarea", record: shaped.output, length },
    sourced: sourcedFields(shaped.input, fields, site.at("fields")),
    replyRecords: [{ record: output, fields }],
  };
}

function load(side: "request" | "response", config: CommareaConfig, context: PayloadContext, site: Site): RecordModel {
  const own = config[side];
  const copybook = own?.copybook ?? config.copybook;
  if (copybook === undefined) throw site.error("needs copybook, channel, or both request and response");
  const here = site.at(own ? side : "copybook");
  const model = context.loadRecord({ copybook, record: own?.record ?? config.record }, here);
  if (model.length > MAX_COMMAREA) {
    throw here.error(
      `${model.name} is ${model.length} bytes long, and a COMMAREA holds ${MAX_COMMAREA}; use a channel`,
    );
  }
  return model;
}
