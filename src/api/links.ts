import type { Context } from "hono";
import type { LinkData } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import { unguessable } from "../base/ids.ts";
import type { Service } from "../catalog/catalog.ts";
import { CallClient, type FoundCall } from "../connector/client/calls.ts";
import { KeyedLinks } from "../connector/client/keyed-link.ts";
import { LuwClient, type Token } from "../connector/client/luws.ts";
import type { CallRequest, LinkKey, LinkReply, LinkRequest } from "../connector/interface.ts";
import type { Call } from "../state/calls.ts";
import { addHeaders, callerOf, type Gateway, hungUp, requestId, respondJson } from "./context.ts";
import { type LinkHeaders, linkHeaders, qualifier } from "./link-headers.ts";
import { MAX_WAIT_MS } from "./prefer.ts";
import { malformedRequest } from "./problem.ts";
import { REPLAYED, type Reading, Replies } from "./replies.ts";
import { requestKey } from "./request-key.ts";

const ASYNC_TIMEOUT_MS = 300_000;

/** The program that a route calls, and how. */
export type Target = Reading & Pick<Service, "program" | "transaction" | "timeoutMs" | "returnCode">;

/** Every kind of link, for services and raw links alike: at once or later, keyed or not, alone or in a unit of work. */
export class Links {
  readonly luws: LuwClient;
  readonly calls: CallClient;
  readonly replies: Replies;
  readonly #keyed: KeyedLinks;
  readonly #gateway: Gateway;

  constructor(gateway: Gateway) {
    const { catalog, connector, store } = gateway;
    this.luws = new LuwClient(connector, store.luws);
    this.calls = new CallClient(connector, store.calls);
    this.replies = new Replies(catalog);
    this.#keyed = new KeyedLinks(connector, store.keys);
    this.#gateway = gateway;
  }

  async run(c: Context, target: Target, data: LinkData): Promise<Response> {
    const headers = linkHeaders(c);
    const request = this.#request(c, target, data, headers);
    if (request.unattended) return await this.#start(c, target, request, headers);
    return this.replies.respond(c, target, await this.#link(c, request, headers));
  }

  #request(c: Context, target: Target, data: LinkData, { prefer, credentials, key, token }: LinkHeaders): LinkRequest {
    const { system, service, program, transaction, timeoutMs, returnCode } = target;
    const unattended = prefer.respondAsync || prefer.noReply;
    const request: LinkRequest = {
      requestId: requestId(c),
      system,
      program,
      data,
      // No link ends in no time, so wait=0 is a preference that we cannot honour.
      timeoutMs: unattended
        ? (timeoutMs ?? ASYNC_TIMEOUT_MS)
        : Math.min(prefer.waitMs || MAX_WAIT_MS, timeoutMs ?? MAX_WAIT_MS),
      unattended,
      transaction,
      credentials,
      backoutRule: returnCode?.backout ? returnCode : undefined,
    };
    if (key === undefined) return request;
    const { systems, state } = this.#gateway.catalog;
    if (!systems.get(system)?.hasAgent) {
      throw malformedRequest(
        `System ${system} has no agent, so it cannot keep the promise of an Idempotency-Key.`,
        422,
      );
    }
    const scope = { caller: callerOf(c), token, service, retentionMs: state.retentionMs };
    return { ...request, key: requestKey(key, request, scope) };
  }

  #link(c: Context, request: LinkRequest, headers: LinkHeaders): Promise<LinkReply> {
    const { connector } = this.#gateway;
    const { key } = request;
    const { last } = headers;
    const isAbandoned = (): boolean => hungUp(c);
    const token = tokenOf(c, headers);
    if (token)
      return this.luws.link(token, request, (luw) =>
        connector.link({ ...request, luw: { ...luw, last } }, isAbandoned),
      );
    if (!key) return connector.link(request, isAbandoned);
    const keyed = { ...request, key };
    return this.#keyed
      .claim(keyed)
      .then((claim) => ("data" in claim ? claim : this.#keyed.run(keyed, claim, isAbandoned)));
  }

  async #start(c: Context, target: Target, link: LinkRequest, headers: LinkHeaders): Promise<Response> {
    const { noReply, waitMs = 0 } = headers.prefer;
    const call = noReply ? undefined : newCall(c, target);
    const key = headers.token === undefined ? link.key : undefined;
    const earlier = key && (await this.#earlierCall(c, key, waitMs));
    // Only the host can check a caller's own password, so it replays a call that has ended.
    if (earlier && !(earlier.result && link.credentials)) {
      addHeaders(c, REPLAYED);
      return this.replies.respondToCall(c, waitMs ? earlier : { call: earlier.call });
    }
    const claim = key && (await this.#keyed.claim({ ...link, key }, call?.id));
    if (claim && "data" in claim) return this.replies.respond(c, target, claim);
    await this.#startCall(c, { link, call, claim }, headers);
    if (!call) {
      addHeaders(c, { "preference-applied": "no-reply" });
      return respondJson(c, { state: "running" }, 202);
    }
    // The call is under way, whatever becomes of this wait.
    const found = waitMs ? await this.calls.take(call, waitMs, () => hungUp(c)).catch(() => undefined) : undefined;
    if (!found?.result) addHeaders(c, { "preference-applied": "respond-async" });
    return this.replies.respondToCall(c, found ?? { call });
  }

  /** The call that an earlier request with this key started, unless it has ended without a commit. */
  async #earlierCall(c: Context, key: LinkKey, waitMs: number): Promise<FoundCall | undefined> {
    const id = (await this.#keyed.find(key))?.call;
    const found = id === undefined ? undefined : await this.calls.peek(id, callerOf(c), waitMs);
    const stands = !found?.result || ("reply" in found.result && found.result.reply.outcome === "committed");
    return stands ? found : undefined;
  }

  async #startCall(c: Context, request: CallRequest, headers: LinkHeaders): Promise<void> {
    const { connector } = this.#gateway;
    const { link, call, claim } = request;
    const token = tokenOf(c, headers);
    try {
      if (!token) return await connector.startCall(request);
      await this.luws.join(token, (luw) =>
        connector.startCall({ call, link: { ...link, luw: { ...luw, last: headers.last } } }),
      );
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      // If the call did start, this is where its reply will be.
      if (call && error.outcome === "unknown") addHeaders(c, { location: `/v1/calls/${call.id}` });
      throw claim && link.key ? await this.#keyed.refused(link.key, claim, error) : error;
    }
  }
}

function tokenOf(c: Context, { token, credentials }: LinkHeaders): Token | undefined {
  return token === undefined ? undefined : { token, caller: callerOf(c), credentials };
}

function newCall(c: Context, { system, service }: Target): Call {
  const label = qualifier(c.req.header("message-qualifier"));
  return { id: unguessable(), caller: callerOf(c), qualifier: label, system, service };
}
