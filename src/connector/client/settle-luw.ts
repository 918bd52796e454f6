import type { Credentials } from "../../catalog/catalog.ts";
import type { LuwItem, LuwItems } from "../../state/luws.ts";
import type { Connector, LinkKey } from "../interface.ts";

const INQUIRY_MS = 2500;
/** The host drops the record by its own clock. Near that time, finding none proves nothing. */
const TRUSTED_SHARE = 0.9;

export type Doubt = Pick<LuwItem, "system" | "transaction" | "committingAt">;

/** The ledger record of a unit of work's commit. There is only ever one attempt. */
export function commitKey(id: string, { retentionMs }: LuwItems): LinkKey {
  return { id, hash: "", attempt: 1, retentionMs };
}

export function isTooOld({ committingAt = 0 }: Doubt, { retentionMs }: LuwItems): boolean {
  return Date.now() - committingAt > retentionMs * TRUSTED_SHARE;
}

/** Asks the host's ledger about a commit that is in doubt. Gives undefined if it cannot tell yet. */
export async function askAboutCommit(
  connector: Pick<Connector, "inquire">,
  items: LuwItems,
  { id, credentials, ...doubt }: Doubt & { readonly id: string; readonly credentials?: Credentials },
): Promise<Pick<LuwItem, "state" | "system" | "reason"> | undefined> {
  const { system, transaction } = doubt;
  // It had no link, so its commit needed no host.
  if (doubt.committingAt && transaction === undefined) return { state: "committed", system, reason: undefined };
  if (system === undefined || isTooOld(doubt, items)) return undefined;
  const key = commitKey(id, items);
  const inquiry = {
    requestId: id.slice(0, 16),
    system,
    key,
    transaction,
    credentials,
    timeoutMs: INQUIRY_MS,
    form: {},
  };
  const finding = await connector.inquire(inquiry).catch(() => undefined);
  if (finding?.found === "committed") return { state: "committed", system, reason: undefined };
  if (finding?.found === "fenced") return { state: "backed-out", system, reason: "its commit never reached the host" };
  return undefined;
}
