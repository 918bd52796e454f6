import { z } from "zod";
import { MAX_CHANNEL_BYTES, MAX_CONTAINERS } from "../agent/limits.ts";
import { CONTAINER_NAME, CONTAINER_NAME_RULE } from "../agent/link-data.ts";
import type { Direction, RecordModel } from "../copybook/model/model.ts";
import { propertyKeys } from "../copybook/model/names.ts";
import { placesOf } from "../copybook/shape/places.ts";
import { needsInput } from "../copybook/shape/record.ts";
import type { ChannelPayload, ContainerSpec } from "./catalog.ts";
import { named, section } from "./check.ts";
import { fieldsSection, type Records, shapeRecords } from "./fields.ts";
import { type Sourced, sourcedFields } from "./parameters.ts";
import type { PayloadContext, Payloads } from "./payloads.ts";
import type { ReplyRecord } from "./return-code-section.ts";
import type { Site } from "./site.ts";
import { flag, text, yes } from "./values.ts";

const containerName = text(CONTAINER_NAME, CONTAINER_NAME_RULE);

const containerSection = section({
  copybook: text().optional(),
  record: text().optional(),
  text: yes().optional(),
  bytes: yes().optional(),
  name: text().optional(),
  description: text().optional(),
  flatten: flag().default(false),
  required: flag().default(false),
  only: z.enum(["input", "output"]).optional(),
  fields: fieldsSection,
});

export const channelSection = section({ name: containerName, containers: named(containerName, containerSection) });

type ContainerConfig = z.output<typeof containerSection>;

export function channelPayloads(
  config: z.output<typeof channelSection>,
  context: PayloadContext,
  site: Site,
): Payloads {
  if (config.containers.size > MAX_CONTAINERS) throw site.error(`may have at most ${MAX_CONTAINERS} containers`);
  const specs: Record<Direction, ContainerSpec[]> = { input: [], output: [] };
  const sourced: Sourced[] = [];
  const replyRecords: ReplyRecord[] = [];
  for (const [name, container] of config.containers) {
    const here = site.at("containers", name);
    const { description, fields, only } = container;
    const key = container.flatten ? undefined : (container.name ?? propertyKeys([name], context.names)[0]);
    const directions: Direction[] = only ? [only] : ["input", "output"];
    const plain = contentOf(container, context, here);
    let shaped: Records = {};
    if (typeof plain !== "string") {
      const records: Records = Object.fromEntries(directions.map((direction) => [direction, plain]));
      shaped = shapeRecords(records, fields, context.names, here.at("fields"));
      if (shaped.input) sourced.push(...sourcedFields(shaped.input, fields, here.at("fields"), key));
      if (shaped.output) replyRecords.push({ container: name, record: plain, fields });
    }
    for (const direction of directions) {
      const record = shaped[direction];
      const required = container.required || (record !== undefined && needsInput(record));
      const spec = { name, key, description, required, content: record ?? plain };
      checkKeys(spec, specs[direction], direction, here);
      specs[direction].push(spec);
    }
  }
  const payload = (containers: ContainerSpec[]): ChannelPayload => {
    return { kind: "channel", name: config.name, codePage: context.codePage, containers };
  };
  return { request: payload(specs.input), response: payload(specs.output), sourced, replyRecords };
}

function checkKeys(spec: ContainerSpec, earlier: readonly ContainerSpec[], direction: Direction, site: Site): void {
  const keys = keysOf(spec);
  for (const rival of earlier) {
    if (rival.key === spec.key) {
      throw site.error(
        `is ${spec.key ? `named "${spec.key}"` : "flattened"} in the ${direction}, and so is ${rival.name}`,
      );
    }
    const shared = keysOf(rival).find((key) => keys.includes(key));
    if (shared) throw site.error(`has the key "${shared}" in the ${direction}, and so has ${rival.name}`);
  }
}

/** The properties that a container puts at the top. */
function keysOf({ key, content }: ContainerSpec): string[] {
  if (key !== undefined || typeof content === "string") return [key ?? ""];
  return placesOf(content.root).flatMap(({ keys }) => (keys?.length === 1 ? keys : []));
}

function contentOf(config: ContainerConfig, context: PayloadContext, site: Site): RecordModel | "text" | "bytes" {
  const kind = site.oneOf(config, ["copybook", "text", "bytes"]);
  if (kind !== "copybook") {
    if (config.flatten || config.record || config.fields.size > 0) {
      throw site.error("needs a copybook to use flatten, record or fields");
    }
    return kind;
  }
  const record = context.loadRecord({ ...config, copybook: config.copybook ?? "" }, site.at("copybook"));
  if (record.length > MAX_CHANNEL_BYTES) {
    throw site.error(`${record.name} is ${record.length} bytes long, and a channel holds ${MAX_CHANNEL_BYTES}`);
  }
  return record;
}
