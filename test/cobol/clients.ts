import { once } from "node:events";
import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { SANDBOX_NODE } from "../../src/catalog/lu62.ts";
import { Lu } from "../../src/sna/index.ts";
import { connectDlsw } from "../../src/sna/io/dlsw-socket.ts";

/** Links to a region, and gives a function that attaches a transaction on a new session. */
export async function appcClient({ dlswPort }: { dlswPort: number }) {
  const local = { cpName: "TEST.CLIENT", nodeId: 0x05d0_0001, mac: "400000000001", sap: 4 };
  const link = await connectDlsw({ host: "127.0.0.1", port: dlswPort, local, partner: SANDBOX_NODE });
  const { mode } = SANDBOX_NODE;
  const lu = new Lu(link, { localLu: local.cpName, partnerLu: SANDBOX_NODE.lu, modes: { [mode]: { limit: 64 } } });
  onTestFinished(() => lu.close("the test is over"));
  await lu.changeSessionLimit(mode, { limit: 64, localWinners: 64, partnerWinners: 0 });
  return async (tpName: string, user: { userId?: string; password?: string } = {}) => {
    const session = await lu.activateSession(mode);
    return { session, conversation: session.allocate({ tpName, ...user }) };
  };
}

export async function socketClient({ socketsPort }: { socketsPort: number }, first?: string | Uint8Array) {
  const socket = connect({ host: "127.0.0.1", port: socketsPort, noDelay: true });
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  if (first) socket.write(first);
  const chunks = socket.iterator({ destroyOnReturn: false });
  let rest = Buffer.alloc(0);

  /** Fewer bytes only if the region closes. */
  async function read(length = Number.POSITIVE_INFINITY) {
    const parts = [rest];
    for (let have = rest.length; have < length; ) {
      const { value, done } = await chunks.next();
      if (done) break;
      parts.push(value);
      have += value.length;
    }
    const all = Buffer.concat(parts);
    rest = all.subarray(length);
    return all.subarray(0, length);
  }
  return { socket, read };
}
