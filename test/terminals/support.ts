import { expect, onTestFinished } from "vitest";
import { codePage } from "../../src/ebcdic/index.ts";
import { listenTn3270 } from "../../src/tn3270/io/index.ts";
import type { HostSession } from "../../src/tn3270/session.ts";
import { gatewayOf } from "../support/gateway.ts";
import type { Client } from "../support/http.ts";

type Headers = Record<string, string>;

/** A config with one system, whose terminals are at `port`. */
export const hostYaml = (port: number, { tn3270 = "", system = "", top = "" } = {}) => `
${top}
systems:
  HOST:
    tn3270: { host: 127.0.0.1, port: ${port}, ${tn3270} }
    ${system}
`;

export async function addTerminal(api: Client, request = {}) {
  const { status, body, headers } = await api.post("/v1/terminals", request);
  expect({ status, body }).toMatchObject({ status: 201 });
  const path = `${headers.get("location")}`;
  return {
    ...body,
    path,
    screen: async (query = "", wait = 5) => (await api.get(`${path}/screen${query}`, { prefer: `wait=${wait}` })).body,
    start: async (transaction: string, more = {}, headers?: Headers) =>
      (await api.post(`${path}/transactions`, { transaction, ...more }, headers)).body,
    reply: async (reply: object = {}, headers?: Headers) => (await api.post(`${path}/reply`, reply, headers)).body,
    events: async (after = 0, wait = 0) =>
      (await api.get(`${path}/events?after=${after}`, { prefer: `wait=${wait}` })).body.events,
  };
}

export const ebcdic = (text: string) => Buffer.from(codePage("037").encode(text)).toString("hex");

/** Erase/Write: a title, a field at 2,2 of 8 cells, a numeric one at 3,2, and a non-display one at 4,2. */
export const form = (title: string, wcc = "c2") =>
  `f5${wcc}1d60${ebcdic(title)}11c1501d401311c1d91d6011c2601d5011c2e91d6011c3f01d4c11c3f91d60`;

/** A TN3270E host whose records the test writes. It starts with `first`, and answers each input with `answer`. */
export async function scriptedHost(first: string | undefined = form("ONE"), answer?: (count: number) => string) {
  const sessions: HostSession[] = [];
  const inbound: string[] = [];
  const write = (hex: string, flags = { sendData: true }, session = sessions.at(-1)) =>
    session?.send("3270", Buffer.from(hex, "hex"), flags);
  const server = await listenTn3270(
    {
      host: "127.0.0.1",
      port: 0,
      assign: ({ luName }) => (luName === "NOSUCH" ? { refuse: "unknown-name" } : { luName: luName ?? "POOL0001" }),
      release() {},
    },
    (session) => {
      sessions.push(session);
      session.listen({
        record(_type, data) {
          inbound.push(Buffer.from(data).toString("hex"));
          if (answer) write(answer(inbound.length), undefined, session);
        },
        attention: () => void inbound.push("ATTN"),
        systemRequest: () => void inbound.push("SYSREQ"),
        closed() {},
      });
      if (first) write(first);
    },
  );
  onTestFinished(() => server.close());
  return { port: server.port, sessions, inbound, write };
}

export async function terminalOn(host: { port: number }, config = {}, request = {}) {
  const api = await gatewayOf(hostYaml(host.port, config));
  return { api, terminal: await addTerminal(api, request) };
}
