import type { Context } from "hono";
import { Failure } from "../base/failure.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { FoundCall } from "../connector/client/calls.ts";
import type { LinkReply } from "../connector/interface.ts";
import { DataError } from "../copybook/errors.ts";
import type { Call } from "../state/calls.ts";
import { addHeaders, respond, respondJson } from "./context.ts";
import { type Decoder, judged, payloadDecoder } from "./payload/index.ts";
import { decodeRawChannel } from "./payload/raw-channel.ts";

export const REPLAYED = { "idempotent-replayed": "true" } as const;

/** Whose reply it is: a service's, or with no service a raw link's. */
export type Reading = Pick<Call, "system" | "service">;

/** Turns the host's replies into responses, the same way whether they come at once or from the table. */
export class Replies {
  readonly #catalog: Catalog;
  readonly #decoders: Map<string, Decoder> = new Map();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  respond(c: Context, reading: Reading, { data, outcome, replayed }: LinkReply): Response {
    if (replayed) addHeaders(c, REPLAYED);
    if (reading.service === undefined && "commarea" in data)
      return respond(c, data.commarea, "application/octet-stream");
    let output: unknown;
    try {
      output = this.#decoder(reading)(data);
    } catch (error) {
      // What became of the work does not depend on whether its reply can be read.
      if (error instanceof DataError)
        throw new Failure("INVALID_REPLY", outcome, error.message, { field: error.field });
      throw error instanceof Failure ? error.with(outcome) : error;
    }
    // An ELM server replies before it commits, so even its good replies are `unknown`.
    const early = this.#catalog.systems.get(reading.system)?.hasAgent === false;
    if (outcome === "committed" || outcome === "pending" || early) return respondJson(c, output);
    throw new Failure("ROLLEDBACK", outcome, "The reply's return code backed the work out.");
  }

  /** A finished call answers as it would have at once. */
  respondToCall(c: Context, { call, result }: FoundCall): Response {
    const { id, qualifier } = call;
    addHeaders(c, { "call-id": id, ...(qualifier && { "message-qualifier": qualifier }) });
    if (result && "failure" in result) throw Failure.revive(result.failure);
    if (result) return this.respond(c, call, result.reply);
    addHeaders(c, { location: `/v1/calls/${id}`, "retry-after": "1" });
    return respondJson(c, { id, state: "running", qualifier }, 202);
  }

  #decoder({ system, service: name }: Reading): Decoder {
    const known = name === undefined ? undefined : this.#decoders.get(name);
    if (known) return known;
    const { services, systems } = this.#catalog;
    const service = name === undefined ? undefined : services.get(name);
    if (service) {
      const decoder = judged(payloadDecoder(service.response), service.returnCode);
      this.#decoders.set(service.name, decoder);
      return decoder;
    }
    const codePage = name === undefined && systems.get(system)?.codePage;
    return (data): unknown => {
      if (codePage && "channel" in data) return decodeRawChannel(data, codePage);
      throw new Failure(
        "INVALID_REPLY",
        "unknown",
        `The config no longer has ${name ?? system}, so the reply cannot be read.`,
      );
    };
  }
}
