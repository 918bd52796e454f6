import { cp037 } from "../ebcdic/index.ts";
import type { Session } from "./conversation/attach.ts";
import { type Conversation, parameterCheck } from "./conversation/conversation.ts";
import { type Cnos, CnosReply, decodeCnos, encodeCnos } from "./format/cnos.ts";
import { ServiceTp } from "./format/fmh5.ts";
import { decodeVariable } from "./format/gds.ts";
import { FormatError, Sense } from "./format/sense.ts";
import { findMode, type Mode, SERVICE_MODE, type SessionLimit } from "./modes.ts";
import { protocolFailure } from "./session/failures.ts";
import { SnaError } from "./sna-error.ts";

const LL_LENGTH = 2;
const REFUSALS: ReadonlyMap<number, string> = new Map([
  [CnosReply.LOST_RACE, "it is changing the limit itself"],
  [CnosReply.UNKNOWN_MODE, "it does not know the mode"],
  [CnosReply.MODE_CLOSED, "it allows no sessions of the mode"],
]);

/** Change Number of Sessions, as the source of a change and as its target. */
export class CnosService {
  private readonly localLu: string;
  private readonly modes: ReadonlyMap<string, Mode>;
  private readonly bind: () => Promise<Session>;
  private session: Session | undefined;
  /** Our changes run one at a time, because they share one session. */
  private queue: Promise<unknown> = Promise.resolve();
  private changing: Mode | undefined;
  /** What we last asked for, by mode. */
  private readonly wanted = new Map<string, SessionLimit>();
  private readonly renewals = new Map<string, Promise<unknown>>();

  constructor(localLu: string, modes: ReadonlyMap<string, Mode>, bind: () => Promise<Session>) {
    this.localLu = localLu;
    this.modes = modes;
    this.bind = bind;
  }

  change(modeName: string, wanted: SessionLimit): Promise<SessionLimit> {
    const result = this.queue.then(() => this.ask(findMode(this.modes, modeName), wanted));
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** Binds the session that changes use, ahead of the first change. */
  async open(): Promise<void> {
    const result = this.queue.then(() => this.freeSession());
    this.queue = result.catch(() => undefined);
    await result;
  }

  /** Asks for the mode's limits again, once for all who wait. Gives nothing unless we have asked for sessions. */
  renew(modeName: string): Promise<unknown> | undefined {
    const wanted = this.wanted.get(modeName);
    if (!wanted?.limit) return undefined;
    const renewal =
      this.renewals.get(modeName) ?? this.change(modeName, wanted).finally(() => this.renewals.delete(modeName));
    this.renewals.set(modeName, renewal);
    return renewal;
  }

  /** Never rejects: a request that cannot be served ends its conversation abnormally. */
  async serve(conversation: Conversation): Promise<void> {
    try {
      const request = await receiveCnos(conversation, "send");
      if (request.kind !== "request") throw new FormatError(Sense.RU_DATA_ERROR, "a CNOS reply came unasked");
      sendCnos(conversation, this.decide(request, conversation.partnerLu));
      conversation.deallocate();
    } catch {
      conversation.abend("the CNOS request is not valid");
    }
  }

  private async freeSession(): Promise<Session> {
    if (!this.session?.free) {
      this.session?.deactivate();
      this.session = await this.bind();
    }
    return this.session;
  }

  private async ask(mode: Mode, { limit, localWinners, partnerWinners }: SessionLimit): Promise<SessionLimit> {
    if (mode.name === SERVICE_MODE) throw parameterCheck(`the limits of ${SERVICE_MODE} are fixed`);
    const counts = [limit, localWinners, partnerWinners].every((count) => Number.isInteger(count) && count >= 0);
    if (!counts || limit > mode.maximum || localWinners + partnerWinners > limit) {
      throw parameterCheck(`the limit of ${mode.name} must be from 0 to ${mode.maximum}, and cover both LUs' winners`);
    }
    this.wanted.set(mode.name, { limit, localWinners, partnerWinners });
    const session = this.session?.free ? this.session : await this.freeSession();
    const conversation = session.allocate({ tpName: ServiceTp.CNOS, type: "basic" });
    this.changing = mode;
    try {
      sendCnos(conversation, {
        kind: "request",
        replyModifier: 0,
        action: limit === 0 ? "close" : "set",
        sessionLimit: limit,
        sourceMinWinners: localWinners,
        targetMinWinners: partnerWinners,
        modeName: mode.name,
      });
      mode.agreed = limitFrom(await receiveCnos(conversation, "deallocated"), mode.name, limit);
      return mode.agreed;
    } catch (error) {
      conversation.abend();
      throw error instanceof FormatError ? protocolFailure(error) : error;
    } finally {
      this.changing = undefined;
    }
  }

  private decide(request: Cnos, partnerLu: string): Cnos {
    const refuse = (replyModifier: number): Cnos => ({ ...request, kind: "refused", replyModifier });
    const closing = request.action === "close";
    const modes = [...this.modes.values()].filter(
      ({ name }) => name !== SERVICE_MODE && (request.allModes ? closing : name === request.modeName),
    );
    if (modes.length === 0 && !(closing && request.allModes)) return refuse(CnosReply.UNKNOWN_MODE);
    const winsRaces = Buffer.compare(cp037.encode(this.localLu), cp037.encode(partnerLu)) > 0;
    if (!closing && winsRaces && modes[0] === this.changing) return refuse(CnosReply.LOST_RACE);
    if (!closing && modes[0]?.maximum === 0) return refuse(CnosReply.MODE_CLOSED);

    const limit = closing ? 0 : Math.min(request.sessionLimit, modes[0]?.maximum ?? 0);
    const partnerWinners = Math.min(request.sourceMinWinners, limit);
    const localWinners = Math.min(request.targetMinWinners, limit - partnerWinners);
    for (const mode of modes) mode.agreed = { limit, localWinners, partnerWinners };
    const asAsked =
      limit === request.sessionLimit &&
      partnerWinners === request.sourceMinWinners &&
      localWinners === request.targetMinWinners &&
      !request.targetDeactivates &&
      !request.targetDrains;
    return {
      ...request,
      kind: "accepted",
      replyModifier: asAsked ? CnosReply.AS_ASKED : CnosReply.NEGOTIATED,
      // The target may hand the surplus sessions back to the source, and decline to drain.
      targetDeactivates: false,
      targetDrains: false,
      sessionLimit: limit,
      sourceMinWinners: partnerWinners,
      targetMinWinners: localWinners,
    };
  }
}

function limitFrom(reply: Cnos, modeName: string, asked: number): SessionLimit {
  if (reply.kind === "refused") {
    const why = REFUSALS.get(reply.replyModifier) ?? `reply modifier ${reply.replyModifier}`;
    throw new SnaError(`the partner refused to change the session limit of mode ${modeName}: ${why}`);
  }
  const { sessionLimit: limit, sourceMinWinners: localWinners, targetMinWinners: partnerWinners } = reply;
  if (
    reply.kind !== "accepted" ||
    reply.modeName !== modeName ||
    limit > asked ||
    localWinners + partnerWinners > limit
  ) {
    throw new FormatError(Sense.RU_DATA_ERROR, "the CNOS reply does not fit the request");
  }
  return { limit, localWinners, partnerWinners };
}

function sendCnos(conversation: Conversation, cnos: Cnos): void {
  conversation.send(encodeCnos(cnos).subarray(LL_LENGTH));
}

/** One record, then `ending`, which may come in a later RU. */
async function receiveCnos(conversation: Conversation, ending: "send" | "deallocated"): Promise<Cnos> {
  const first = await conversation.receive();
  const last = first.status === "none" ? await conversation.receive() : { record: undefined, status: first.status };
  if (!first.record || last.record || last.status !== ending) {
    throw new FormatError(Sense.RU_DATA_ERROR, "a CNOS message is not one record");
  }
  return decodeCnos(decodeVariable(first.record));
}
