import { type Conversation, Lu, type LuOptions } from "../../src/sna/index.ts";
import { memoryLinks, quiet } from "../support/memory-link.ts";

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex").toUpperCase();
export const bytes = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");
export const rhOf = (piu: Uint8Array) => hex(piu.subarray(6, 9));
export const pattern = (length: number) => Buffer.from(Uint8Array.from({ length }, (_, at) => (at * 7) % 251));

export const CLIENT = { localLu: "NET.CLIENT", partnerLu: "NET.HOST", modes: { MODE: { limit: 4 } } };
export const HOST = { localLu: "NET.HOST", partnerLu: "NET.CLIENT", modes: { MODE: { limit: 4 } } };

type Options = Partial<LuOptions>;

/** Two LUs on one link. `attached` collects the host's conversations. */
export function twoLus(clientOptions: Options = {}, hostOptions: Options = {}, maxPiu?: number) {
  const [clientLink, hostLink] = memoryLinks(maxPiu);
  const attached: Conversation[] = [];
  const client = new Lu(clientLink, { ...CLIENT, ...clientOptions });
  const host = new Lu(hostLink, { ...HOST, onAttach: (each) => attached.push(each), ...hostOptions });
  return { client, host, clientLink, hostLink, attached };
}

/** The same with an idle session, and nothing yet recorded on the links. */
export async function bound(...options: Parameters<typeof twoLus>) {
  const lus = twoLus(...options);
  const session = await lus.client.activateSession("MODE");
  await quiet();
  lus.clientLink.sent.length = lus.hostLink.sent.length = 0;
  return { ...lus, session };
}

/** The same with both ends of a conversation at sync level confirm. */
export async function talking(...options: Parameters<typeof twoLus>) {
  const lus = await bound(...options);
  const ours = lus.session.allocate({ tpName: "TEST", syncLevel: "confirm" });
  ours.flush();
  await quiet();
  return { ...lus, ours, theirs: lus.attached[0] };
}

export async function echo(conversation: Conversation) {
  const { record } = await conversation.receive();
  conversation.send(record ?? new Uint8Array());
  conversation.deallocate();
}

/** An LU whose partner is the test, which writes PIUs in hex. */
export function scripted(options: LuOptions, role: "primary" | "secondary" = "primary") {
  const links = memoryLinks();
  const [link, partner] = role === "primary" ? links : links.reverse();
  const attached: Conversation[] = [];
  const lu = new Lu(link, { onAttach: (each) => attached.push(each), ...options });
  /** Sends the PIUs, and gives what the LU has sent since the last call. */
  async function exchange(...pius: string[]) {
    for (const piu of pius) partner.send(bytes(piu));
    await quiet();
    return link.sent.splice(0).map(hex);
  }
  return { lu, link, attached, exchange };
}
