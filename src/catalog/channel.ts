import { z } from "zod";
import { MAX_CHANNEL_BYTES, MAX_CONTAINERS } from "../agent/limits.ts";
import { CONTAINER_NAME, CONTAINER_NAME_RULE } from "../agent/link-data.ts";
import type { Direction, RecordModel } from "../copybook/model/model.ts";
import { type NameStyle, propertyKeys } from "../copybook/model/names.ts";
import type { ChannelPayload, ContainerSpec } from "./catalog.ts";
import { named, section } from "./check.ts";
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
});

export const channelSection = section({ name: containerName, containers: named(containerName, containerSection) });

type ContainerConfig = z.output<typeof containerSection>;

export interface ChannelContext {
  readonly names: NameStyle;
  readonly codePage: string;
  loadRecord(source: { copybook: string; record?: string }, direction: Direction, site: Site): RecordModel;
}

export function channelPayload(
  config: z.output<typeof channelSection>,
  direction: Direction,
  context: ChannelContext,
  site: Site,
): ChannelPayload {
  if (config.containers.size > MAX_CONTAINERS) throw site.error(`may have at most ${MAX_CONTAINERS} containers`);
  const containers: ContainerSpec[] = [];
  for (const [name, container] of config.containers) {
    if ((container.only ?? direction) !== direction) continue;
    const here = site.at("containers", name);
    const key = container.flatten ? undefined : (container.name ?? propertyKeys([name], context.names)[0]);
    const rival = containers.find((other) => other.key === key);
    if (rival)
      throw here.error(`is ${key ? `named "${key}"` : "flattened"} in the ${direction}, and so is ${rival.name}`);
    const { description, required } = container;
    containers.push({ name, key, description, required, content: contentOf(container, direction, context, here) });
  }
  return { kind: "channel", name: config.name, codePage: context.codePage, containers };
}

function contentOf(
  config: ContainerConfig,
  direction: Direction,
  { loadRecord }: ChannelContext,
  site: Site,
): ContainerSpec["content"] {
  const kind = site.oneOf(config, ["copybook", "text", "bytes"]);
  if (kind !== "copybook") {
    if (config.flatten || config.record) throw site.error("needs a copybook to use flatten or record");
    return kind;
  }
  const record = loadRecord({ ...config, copybook: config.copybook ?? "" }, direction, site.at("copybook"));
  if (record.length > MAX_CHANNEL_BYTES) {
    throw site.error(`${record.name} is ${record.length} bytes long, and a channel holds ${MAX_CHANNEL_BYTES}`);
  }
  return record;
}
