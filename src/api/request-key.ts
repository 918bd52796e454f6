import type { LinkData } from "../agent/link-data.ts";
import { digest } from "../base/ids.ts";
import type { LinkKey, LinkRequest } from "../connector/interface.ts";

interface Scope {
  readonly caller: string;
  /** Inside a unit of work, a key belongs to the token. */
  readonly token: string | undefined;
  readonly service: string | undefined;
  readonly retentionMs: number;
}

/** The hash is of the host's bytes, so it covers every input, from wherever in the request it came. */
export function requestKey(
  key: string,
  request: LinkRequest,
  { caller, token = "", service = "", retentionMs }: Scope,
): LinkKey {
  const { system, program, credentials, data } = request;
  return {
    id: digest("key", caller, token, key),
    hash: digest(system, program, service, credentials?.userId ?? "", ...partsOf(data)),
    retentionMs,
  };
}

function partsOf(data: LinkData): (string | Uint8Array)[] {
  if ("commarea" in data) return [String(data.length), data.commarea];
  const containers = data.containers.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return [`channel ${data.channel}`, ...containers.flatMap(({ name, type, data }) => [name, type, data])];
}
