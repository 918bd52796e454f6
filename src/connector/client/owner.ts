import { type Connector, type Owned, OwnerLost } from "../interface.ts";

/** Whether the process that held this work still runs. With `waitMs`, it first waits for the end of a call. */
export async function ownerAnswers(connector: Connector, { id, owner }: Owned, waitMs = 0): Promise<boolean> {
  try {
    await connector.awaitCall({ id, owner, waitMs });
    return true;
  } catch (error) {
    if (error instanceof OwnerLost) return false;
    throw error;
  }
}
