import { MAX_CHANNEL_BYTES, MAX_CONTAINERS } from "../../agent/limits.ts";
import { CONTAINER_NAME, CONTAINER_NAME_RULE, type Container } from "../../agent/link-data.ts";
import { messageOf } from "../../base/user-error.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { ABEND, Abend } from "../abend.ts";
import type { Channel } from "../program.ts";

/** The channel of one link from outside. */
export interface LinkChannel {
  readonly name: string;
  readonly containers: Map<string, Container>;
}

/** A module's view of it. Data is copied both ways, as GET and PUT CONTAINER do. */
export function channelFor({ name, containers }: LinkChannel, page: CodePage, abend: (abend: Abend) => never): Channel {
  function convert<Result>(conversion: () => Result): Result {
    try {
      return conversion();
    } catch (error) {
      return abend(new Abend(ABEND.INVREQ, `a container's text cannot be converted: ${messageOf(error)}`));
    }
  }

  function put(container: string, content: Uint8Array | string): void {
    const isText = typeof content === "string";
    if (typeof container !== "string" || !CONTAINER_NAME.test(container)) {
      abend(new Abend(ABEND.INVREQ, `a container's name is ${CONTAINER_NAME_RULE}`));
    }
    if (!isText && !(content instanceof Uint8Array)) abend(new Abend(ABEND.INVREQ, "a container holds bytes or text"));
    const data = isText ? convert(() => page.encode(content)) : new Uint8Array(content);
    const others = [...containers.values()].filter((other) => other.name !== container);
    const size = others.reduce((total, other) => total + other.data.length, data.length);
    if (size > MAX_CHANNEL_BYTES || others.length >= MAX_CONTAINERS) {
      abend(new Abend(ABEND.LENGERR, `a channel holds ${MAX_CHANNEL_BYTES} bytes in ${MAX_CONTAINERS} containers`));
    }
    containers.set(container, { name: container, type: isText ? "CHAR" : "BIT", data });
  }

  return Object.freeze<Channel>({
    name,
    names: () => [...containers.keys()],
    get(container: string): Uint8Array | undefined {
      const data = containers.get(container)?.data;
      return data && new Uint8Array(data);
    },
    getText(container: string): string | undefined {
      const data = containers.get(container)?.data;
      return data && convert(() => page.decode(data));
    },
    put,
    delete: (container) => containers.delete(container),
  });
}
