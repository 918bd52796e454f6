import { DataError } from "../copybook/errors.ts";
import { EnvelopeError, envelopeRecord } from "./envelope-record.ts";
import { MAX_CHANNEL_BYTES, MAX_COMMAREA, MAX_CONTAINERS } from "./limits.ts";
import { type BodyForm, CONTAINER_NAME, type Container, type LinkData } from "./link-data.ts";

export interface BodyFormat {
  encode(data: LinkData): Uint8Array;
  decode(body: Uint8Array, form: BodyForm): LinkData;
}

export function bodyFormat(codePage: string): BodyFormat {
  const header = envelopeRecord("HL-CONTAINER", codePage);

  function encodeContainer({ name, type, data }: Container): Uint8Array[] {
    return [header.encode({ containerName: name, containerType: type, containerLength: data.length }), data];
  }

  function decodeContainer(rest: Uint8Array): Container {
    try {
      const { containerName, containerType: type, containerLength } = header.decode(rest.subarray(0, header.length));
      const name = String(containerName);
      const data = rest.subarray(header.length, header.length + Number(containerLength));
      if (CONTAINER_NAME.test(name) && (type === "BIT" || type === "CHAR") && data.length === containerLength) {
        return { name, type, data };
      }
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
    throw new EnvelopeError("it holds a container with a wrong name, type or length");
  }

  function decodeContainers(body: Uint8Array): Container[] {
    const containers: Container[] = [];
    for (let at = 0; at < body.length; ) {
      const container = decodeContainer(body.subarray(at));
      at += header.length + container.data.length;
      if (containers.push(container) > MAX_CONTAINERS || at - containers.length * header.length > MAX_CHANNEL_BYTES) {
        throw new EnvelopeError("its channel is too large");
      }
    }
    return containers;
  }

  return {
    encode: (data) =>
      "channel" in data ? Buffer.concat(data.containers.flatMap(encodeContainer)) : trim(data.commarea),
    decode: (body, { channelName, commareaLength: length = 0 }) =>
      channelName
        ? { channel: channelName, containers: decodeContainers(body) }
        : { commarea: pad(body, length), length },
  };
}

/** Trailing low-values do not travel; the receiver puts them back. */
function trim(commarea: Uint8Array): Uint8Array {
  let end = commarea.length;
  while (end > 0 && commarea[end - 1] === 0) end--;
  return end === commarea.length ? commarea : commarea.subarray(0, end);
}

function pad(body: Uint8Array, length: number): Uint8Array {
  if (body.length > length || length > MAX_COMMAREA) {
    throw new EnvelopeError(`its ${body.length} bytes do not fit a COMMAREA of ${length}`);
  }
  const commarea = Buffer.allocUnsafe(length);
  commarea.set(body);
  return commarea.fill(0, body.length);
}
