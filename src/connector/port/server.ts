import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { Failure } from "../../base/failure.ts";
import { decodeFrame, encodeFrame } from "../../base/frame.ts";
import { digest } from "../../base/ids.ts";
import type { Log } from "../../base/log.ts";
import { type Connector, OwnerLost } from "../interface.ts";
import { type Answer, MAX_FRAME, METHODS, pathOf } from "./protocol.ts";

const BY_PATH = new Map(METHODS.map((method) => [pathOf(method), method]));

/** Serves a connector to the functions. Any status but 200 means that the connector was not called. */
export function connectorPort(connector: Connector, secret: string, log: Log): RequestListener {
  // Digests have one length, whatever is sent.
  const expected = Buffer.from(digest(`Bearer ${secret}`));

  async function statusOrAnswer(request: IncomingMessage, response: ServerResponse): Promise<number | Answer> {
    if (request.url === "/healthz") return 204;
    if (!timingSafeEqual(Buffer.from(digest(request.headers.authorization ?? "")), expected)) return 401;
    const method = BY_PATH.get(request.url ?? "");
    if (!method || request.method !== "POST") return 404;
    if (!(Number(request.headers["content-length"]) <= MAX_FRAME)) return 413;
    const argument = decodeFrame(await buffer(request));
    try {
      return { result: await connector[method](argument as never, () => response.closed) };
    } catch (error) {
      if (error instanceof OwnerLost) return { lost: { mayHaveActed: error.mayHaveActed } };
      const failure = Failure.from(error);
      if (failure !== error) log.error({ method, ...failure.logFields }, "request failed");
      return { failure: failure.data };
    }
  }

  return async (request, response): Promise<void> => {
    const answer = await statusOrAnswer(request, response).catch(() => 400);
    if (typeof answer === "number") response.writeHead(answer, { connection: "close" }).end();
    else response.end(encodeFrame(answer));
  };
}
