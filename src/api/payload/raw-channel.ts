import { MAX_CONTAINERS } from "../../agent/limits.ts";
import { type Channel, CONTAINER_NAME, CONTAINER_NAME_RULE, type Container } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { isObject, pointerTo } from "../../base/json.ts";
import { InputError } from "../../copybook/errors.ts";
import { invalidRequest } from "../problem.ts";
import { checkSize } from "./channel.ts";
import { contentCodec } from "./content.ts";

// A raw link's channel in JSON: { channel, containers: { NAME: { text } or { base64 } } }.

export function encodeRawChannel(input: unknown, codePage: string): Channel {
  if (!isObject(input)) refuse([], "must be an object");
  const { channel, containers = {}, ...rest } = input;
  for (const key of Object.keys(rest)) refuse([key], "is not a known field");
  if (!isObject(containers) || Object.keys(containers).length > MAX_CONTAINERS) {
    refuse(["containers"], `must be an object with at most ${MAX_CONTAINERS} containers`);
  }
  return checkSize({
    channel: checkName(channel, ["channel"]),
    containers: Object.entries(containers).map(([name, value]) => encodeContainer(name, value, codePage)),
  });
}

function encodeContainer(name: string, value: unknown, codePage: string): Container {
  const path = ["containers", checkName(name, ["containers", name])];
  const [[form, content] = [], other] = Object.entries(isObject(value) ? value : {});
  if (other || (form !== "text" && form !== "base64")) refuse(path, "must have either text or base64");
  const codec = contentCodec(name, form === "text" ? "text" : "bytes", codePage);
  try {
    return { name, type: codec.type, data: codec.encode(content) };
  } catch (error) {
    throw error instanceof InputError ? refuse([...path, form], error.errors[0]?.reason ?? "") : error;
  }
}

export function decodeRawChannel({ channel, containers }: Channel, codePage: string): unknown {
  const entries = containers.map(({ name, type, data }) => {
    const content = contentCodec(name, type === "CHAR" ? "text" : "bytes", codePage).decode(data);
    return [name, type === "CHAR" ? { text: content } : { base64: content }];
  });
  return { channel, containers: Object.fromEntries(entries) };
}

function checkName(name: unknown, path: string[]): string {
  if (typeof name === "string" && CONTAINER_NAME.test(name)) return name;
  const { message, members } = invalidRequest([{ pointer: pointerTo(path), reason: `must be ${CONTAINER_NAME_RULE}` }]);
  throw new Failure("INVALID_REQUEST", "not-run", message, { ...members, status: 400 });
}

function refuse(path: string[], reason: string): never {
  throw invalidRequest([{ pointer: pointerTo(path), reason }]);
}
