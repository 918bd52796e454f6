import { MAX_CHANNEL_BYTES } from "../../agent/limits.ts";
import { type Channel, type Container, sizeOf } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { isObject, pointerTo } from "../../base/json.ts";
import type { ChannelPayload, ContainerSpec } from "../../catalog/catalog.ts";
import { DataError, InputError, type InputMistake } from "../../copybook/errors.ts";
import { type ContentCodec, contentCodec } from "./content.ts";

const MAX_UNKNOWN_SHOWN = 100;

function withCodecs({ containers, codePage }: ChannelPayload): (ContainerSpec & { codec: ContentCodec })[] {
  return containers.map((spec) => ({ ...spec, codec: contentCodec(spec.name, spec.content, codePage) }));
}

/** Each container is a property. A flattened one takes all the properties that no other has. */
export function channelEncoder(payload: ChannelPayload): (input: unknown) => Channel {
  const specs = withCodecs(payload);
  const keys = new Set(specs.map(({ key }) => key));
  return (input) => {
    if (!isObject(input)) throw new InputError([{ pointer: "", reason: "must be an object" }]);
    const given = new Map(Object.entries(input));
    const rest = [...given].filter(([key]) => !keys.has(key));
    const mistakes: InputMistake[] = (keys.has(undefined) ? [] : rest.slice(0, MAX_UNKNOWN_SHOWN)).map(([key]) => ({
      pointer: pointerTo([key]),
      reason: "is not a known container",
    }));
    const containers: Container[] = [];
    for (const { name, key, required, codec } of specs) {
      const pointer = key === undefined ? "" : pointerTo([key]);
      const value = key === undefined ? Object.fromEntries(rest) : given.get(key);
      try {
        if (value !== undefined) containers.push({ name, type: codec.type, data: codec.encode(value) });
        else if (required) mistakes.push({ pointer, reason: "is required" });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        mistakes.push(...error.errors.map((inner) => ({ ...inner, pointer: pointer + inner.pointer })));
      }
    }
    if (mistakes.length > 0) throw new InputError(mistakes);
    return checkSize({ channel: payload.name, containers });
  };
}

export function checkSize(channel: Channel): Channel {
  const size = sizeOf(channel);
  if (size <= MAX_CHANNEL_BYTES) return channel;
  const detail = `The containers have ${size} bytes, and a channel holds ${MAX_CHANNEL_BYTES}.`;
  throw new Failure("INVALID_DATA_LENGTH", "not-run", detail);
}

/** Containers that the config does not list are left out. */
export function channelDecoder(payload: ChannelPayload): (containers: readonly Container[]) => unknown {
  const specs = withCodecs(payload);
  return (containers) => {
    const returned = new Map(containers.map(({ name, data }) => [name, data]));
    const entries = specs.flatMap(({ name, key, required, codec }): [string, unknown][] => {
      const data = returned.get(name);
      if (data) return key === undefined ? Object.entries(codec.decode(data) as object) : [[key, codec.decode(data)]];
      if (required || key === undefined) throw new DataError(name, 0, new Uint8Array(), "the container is missing");
      return [];
    });
    return Object.fromEntries(entries);
  };
}
