import { messageOf } from "../../base/user-error.ts";
import { type Attach, decodeAttach, encodeAttach } from "../format/fmh5.ts";
import { FormatError, Sense } from "../format/sense.ts";
import type { HalfSession } from "../session/half-session.ts";
import type { Status } from "../session/rh-rules.ts";
import { SnaError } from "../sna-error.ts";
import { type AttachValues, type Conversation, ConversationEnd, parameterCheck } from "./conversation.ts";

export type AllocateOptions = Pick<AttachValues, "tpName"> & Partial<AttachValues>;

/** A session that we bound, and on which we start conversations. */
export interface Session {
  readonly active: boolean;
  /** Active, and between conversations. */
  readonly free: boolean;
  /** Whether the partner takes a user id and password. */
  readonly acceptsSecurity: boolean;
  /** Mapped and at sync level none, unless told. The Attach leaves with the first data. */
  allocate(attach: AllocateOptions): Conversation;
  /** Sends UNBIND now, even in a conversation. The session counts as ended at once. */
  deactivate(): void;
  onEnd(listener: (reason: string) => void): void;
}

export class WinnerSession implements Session {
  private readonly session: HalfSession;
  /** Most sessions start one program again and again. An Attach with a password is not kept. */
  private last: { readonly values: AttachValues; readonly header: Uint8Array } | undefined;

  constructor(session: HalfSession) {
    this.session = session;
  }

  get active(): boolean {
    return !this.session.failure;
  }

  get free(): boolean {
    return this.session.free;
  }

  get acceptsSecurity(): boolean {
    return this.session.parameters.partnerAcceptsSecurity;
  }

  allocate({ tpName, type = "mapped", syncLevel = "none", userId, password }: AllocateOptions): Conversation {
    const { session } = this;
    if (session.failure) throw session.failure;
    if (!session.free)
      throw new SnaError("the session is busy or closing", { returnCode: "CM_ALLOCATE_FAILURE_RETRY" });
    const values = { tpName, type, syncLevel, userId, password };
    const header = this.headerFor(values);
    const conversation = new ConversationEnd(session, values, "send");
    session.flow.beginBracket(conversation, header);
    return conversation;
  }

  deactivate(): void {
    this.session.deactivate();
  }

  onEnd(listener: (reason: string) => void): void {
    this.session.onEnd(listener);
  }

  private headerFor(values: AttachValues): Uint8Array {
    const { tpName, type, syncLevel, userId, password } = values;
    const { partnerLu, allowsConfirm } = this.session.parameters;
    const secured = userId !== undefined || password !== undefined;
    const last = secured ? undefined : this.last;
    if (last?.values.tpName === tpName && last.values.type === type && last.values.syncLevel === syncLevel) {
      return last.header;
    }
    if (secured && !this.acceptsSecurity) {
      throw new SnaError(`${partnerLu} accepts no user id or password, so the program would run as another user`, {
        returnCode: "CM_SECURITY_NOT_VALID",
      });
    }
    if (syncLevel === "confirm" && !allowsConfirm) {
      throw new SnaError(`${partnerLu} does not allow confirmation`, { returnCode: "CM_ALLOCATE_FAILURE_NO_RETRY" });
    }
    try {
      const security = secured ? { userId, password } : undefined;
      const header = encodeAttach({ tpName, conversationType: type, syncLevel, security });
      if (!secured) this.last = { values, header };
      return header;
    } catch (error) {
      throw parameterCheck(messageOf(error));
    }
  }
}

/** Starts our end of the partner's conversation. Returns nothing if the LU itself refuses it. */
export function receiveAttach(
  session: HalfSession,
  ru: Uint8Array,
  status: Status,
  acceptsSecurity: boolean,
): Conversation | undefined {
  const { attach, length } = decodeAttach(ru);
  const { tpName, conversationType: type, syncLevel, security } = attach;
  if (syncLevel === "syncpoint" || (syncLevel === "confirm" && !session.parameters.allowsConfirm)) {
    throw new FormatError(Sense.INVALID_ATTACH_PARAMETER, "the Attach has a sync level above the session's");
  }
  const { userId, password } = security ?? {};
  if (!acceptsSecurity && (userId !== undefined || password !== undefined)) {
    throw new FormatError(Sense.INVALID_ATTACH_PARAMETER, "the Attach has security fields that our BIND did not allow");
  }
  const conversation = new ConversationEnd(session, { tpName, type, syncLevel, userId, password }, "receive");
  session.flow.user = conversation;
  const refusal = refusalOf(attach);
  if (refusal === undefined) {
    conversation.request(ru.subarray(length), false, status);
    return conversation;
  }
  if (status === "deallocated") session.flow.release();
  else conversation.reject(refusal);
  return undefined;
}

function refusalOf(attach: Attach): number | undefined {
  // Our BIND offers neither of these two, and a program must not take such a user for a checked one.
  if (attach.alreadyVerified || attach.substitutedPassword) return Sense.SECURITY_NOT_VALID;
  return attach.pipFollows ? Sense.PIP_NOT_ALLOWED : undefined;
}
