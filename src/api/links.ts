import type { Context } from "hono";
import type { LinkData } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import { unguessable } from "../base/ids.ts";
import type { Service } from "../catalog/catalog.ts";
import { CallClient } from "../connector/client/calls.ts";
import { LuwClient } from "../connector/client/luws.ts";
import type { Connector, LinkRequest } from "../connector/interface.ts";
import { addHeaders, callerOf, type Gateway, hungUp, requestId, respondJson } from "./context.ts";
import { type LinkHeaders, linkHeaders, qualifier } from "./link-headers.ts";
import { MAX_WAIT_MS } from "./prefer.ts";
import { type Reading, Replies } from "./replies.ts";

const ASYNC_TIMEOUT_MS = 300_000;

/** The program that a route calls, and how. */
export type Target = Reading & Pick<Service, "program" | "transaction" | "timeoutMs" | "returnCode">;

/** Every kind of link, for services and raw links alike: at once or asynchronous, alone or in a unit of work. */
export class Links {
  readonly luws: LuwClient;
  readonly calls: CallClient;
  readonly replies: Replies;
  readonly #connector: Connector;

  constructor({ catalog, connector, store }: Gateway) {
    this.luws = new LuwClient(connector, store.luws);
    this.calls = new CallClient(connector, store.calls);
    this.replies = new Replies(catalog);
    this.#connector = connector;
  }

  async run(c: Context, target: Target, data: LinkData): Promise<Response> {
    const headers = linkHeaders(c);
    const { respondAsync, noReply, waitMs } = headers.prefer;
    const later = respondAsync || noReply;
    const request: LinkRequest = {
      requestId: requestId(c),
      system: target.system,
      program: target.program,
      data,
      // No link ends in no time, so wait=0 is a preference that we cannot honour.
      timeoutMs: later
        ? (target.timeoutMs ?? ASYNC_TIMEOUT_MS)
        : Math.min(waitMs || MAX_WAIT_MS, target.timeoutMs ?? MAX_WAIT_MS),
      transaction: target.transaction,
      credentials: headers.credentials,
      backoutRule: target.returnCode?.backout ? target.returnCode : undefined,
    };
    if (later) return await this.#start(c, target, request, headers);
    const reply = await this.#send(c, request, headers, (link) => this.#connector.link(link, () => hungUp(c)));
    return this.replies.respond(c, target, reply);
  }

  async #start(c: Context, { system, service }: Target, request: LinkRequest, headers: LinkHeaders): Promise<Response> {
    const { noReply, waitMs } = headers.prefer;
    const call = noReply
      ? undefined
      : {
          id: unguessable(),
          caller: callerOf(c),
          qualifier: qualifier(c.req.header("message-qualifier")),
          system,
          service,
        };
    try {
      await this.#send(c, request, headers, (link) => this.#connector.startCall({ link, call }));
    } catch (error) {
      // If the call did start, this is where its reply will be.
      if (call && error instanceof Failure && error.outcome === "unknown")
        addHeaders(c, { location: `/v1/calls/${call.id}` });
      throw error;
    }
    if (!call) {
      addHeaders(c, { "preference-applied": "no-reply" });
      return respondJson(c, { state: "running" }, 202);
    }
    // The call is under way, whatever becomes of this wait.
    const found = waitMs ? await this.calls.get(call.id, call.caller, waitMs).catch(() => undefined) : undefined;
    if (!found?.result) addHeaders(c, { "preference-applied": "respond-async" });
    return this.replies.respondToCall(c, found ?? { call });
  }

  #send<Result>(
    c: Context,
    request: LinkRequest,
    { token, last }: LinkHeaders,
    send: (request: LinkRequest) => Promise<Result>,
  ): Promise<Result> {
    if (token === undefined) return send(request);
    return this.luws.join({ token, caller: callerOf(c) }, (owned) => send({ ...request, luw: { ...owned, last } }));
  }
}
