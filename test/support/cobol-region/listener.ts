import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { cp037 } from "../../../src/ebcdic/index.ts";
import { GIVEN_SOCKET, GivenSocket, LISTENER_ID } from "./ezasoket.ts";

export const SOCKETS_TRANSACTION = "HLNS";
const MINMSGL = 4;
/** A transaction, 35 bytes of data, a start type and an interval, with their commas. */
const MAX_MESSAGE = 50;
const EBCDIC_COMMA = 0x6b;

/** What the task will RETRIEVE. The enhanced listener's MSGLEN is 0. */
function taskInput(socket: Socket, clientData: Buffer, enhanced: boolean) {
  const input = Buffer.alloc(enhanced ? 154 : 152);
  input.writeUInt32BE(GIVEN_SOCKET, 0);
  input.write(LISTENER_ID.padEnd(52), 4, "latin1");
  clientData.copy(input, 20, 0, 35);
  input.writeUInt16BE(2, 56);
  input.writeUInt16BE(socket.remotePort ?? 0, 58);
  input.set([127, 0, 0, 1], 60);
  return input;
}

/** Like IBM's, it acts on what has come once that is MINMSGL bytes. */
async function readRequest(given: GivenSocket) {
  let message = Buffer.alloc(0);
  while (message.length < MINMSGL) {
    const more = await given.read(MAX_MESSAGE - message.length);
    if (more.length === 0) return undefined;
    message = Buffer.concat([message, more]);
  }
  const ebcdic = message[0] >= 0xc1;
  const [name, data = ""] = message.toString("latin1").split(ebcdic ? String.fromCharCode(EBCDIC_COMMA) : ",");
  const transaction = ebcdic ? cp037.decode(Buffer.from(name, "latin1")) : name;
  return { transaction: transaction.trimEnd(), data: Buffer.from(data, "latin1"), ebcdic };
}

/** The CICS Sockets listener. */
export async function listen(enhanced: boolean, start: (socket: GivenSocket, input: Buffer) => void) {
  const sockets = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, async (socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    const given = new GivenSocket(socket);
    if (enhanced) return start(given, taskInput(socket, Buffer.alloc(0), true));
    const request = await readRequest(given);
    if (request?.transaction === SOCKETS_TRANSACTION) return start(given, taskInput(socket, request.data, false));
    const refusal = "EZY1315E INVALID TRANID";
    if (request) socket.write(request.ebcdic ? cp037.encode(refusal) : refusal);
    given.close();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}
