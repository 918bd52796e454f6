import { messageOf } from "../base/user-error.ts";
import { CnosService } from "./cnos-service.ts";
import { receiveAttach, type Session, WinnerSession } from "./conversation/attach.ts";
import type { Conversation } from "./conversation/conversation.ts";
import { type Bind, bindNameOffsets, decodeBind, decodeRuSize, encodeBind, encodeRuSize } from "./format/bind.ts";
import { MAX_SESSION_LIMIT } from "./format/cnos.ts";
import { RequestCode } from "./format/dfc.ts";
import { encodeName, inRange, MAX_MODE_NAME, MAX_QUALIFIED_NAME } from "./format/fields.ts";
import { ServiceTp } from "./format/fmh5.ts";
import { encodeNegativeResponse } from "./format/response.ts";
import { negativeResponseRh, positiveResponseRh } from "./format/rh.ts";
import { FormatError, invalidParameterAt, Sense, senseFamily } from "./format/sense.ts";
import type { Th } from "./format/th.ts";
import { MAX_PACING_WINDOW, MAX_RU_SIZE, MIN_RU_SIZE } from "./limits.ts";
import type { Link } from "./link.ts";
import { findMode, Mode, SERVICE_MODE, type SessionLimit } from "./modes.ts";
import { PathControl } from "./path/path-control.ts";
import type { Route } from "./path/route.ts";
import { linkFailure } from "./session/failures.ts";
import { HalfSession, type SessionOwner } from "./session/half-session.ts";
import { answer, offer, parametersOf, type SessionParameters, type SessionSettings } from "./session/negotiation.ts";
import { sendBind } from "./session/pending-bind.ts";
import type { Status } from "./session/rh-rules.ts";
import { SnaError } from "./sna-error.ts";

export interface LuOptions {
  readonly localLu: string;
  /** Needed to bind. Without it, a BIND from any LU is accepted. */
  readonly partnerLu?: string;
  /** SNASVCMG is implied. */
  readonly modes: Readonly<Record<string, { readonly limit: number }>>;
  /** 4096 unless told. */
  readonly ruSize?: number;
  /** 63 unless told. */
  readonly pacingWindow?: number;
  /** Offered unless false. */
  readonly adaptivePacing?: boolean;
  /** Whether an Attach may carry a user id and password. Checking them is up to `onAttach`. */
  readonly acceptsSecurity?: boolean;
  /** Without it, every program but CNOS is unknown. */
  onAttach?(conversation: Conversation): void;
  onDown?(reason: string): void;
}

const DEFAULT_RU_SIZE = 4096;

/** A logical unit of type 6.2 on one link. */
export class Lu {
  private readonly link: Link;
  private readonly options: LuOptions;
  private readonly settings: SessionSettings;
  private readonly modes = new Map<string, Mode>();
  private readonly path: PathControl;
  private readonly cnos: CnosService;
  private readonly owner: SessionOwner;
  private bindsSent = 0;
  private downReason: string | undefined;

  constructor(link: Link, options: LuOptions) {
    this.link = link;
    this.options = options;
    this.settings = settingsOf(options);
    for (const [name, { limit }] of Object.entries(options.modes)) {
      encodeName("a mode name", name, MAX_MODE_NAME);
      this.modes.set(name, new Mode(name, inRange("a session limit", limit, 0, MAX_SESSION_LIMIT)));
    }
    this.modes.set(SERVICE_MODE, new Mode(SERVICE_MODE, 2, 1));
    this.path = new PathControl(link, (route, th, rh, ru) => this.receiveBind(route, th, rh, ru));
    this.cnos = new CnosService(options.localLu, this.modes, () => this.bind(SERVICE_MODE));
    this.owner = {
      attach: (session, ru, status): void => this.attach(session, ru, status),
      ended: ({ parameters }): void => this.modes.get(parameters.mode)?.count(parameters.contentionWinner, -1),
      notify: (listener): void => this.guard(listener),
    };
    link.listen({ piu: (piu) => this.receive(piu), down: (reason) => this.down(reason) });
  }

  /** Binds the SNASVCMG session, which `changeSessionLimit` otherwise does when it needs one. */
  activateServiceSession(): Promise<void> {
    return this.cnos.open();
  }

  /** Agrees a mode's limits with the partner. Sessions above a lowered limit stay until they are deactivated. */
  changeSessionLimit(mode: string, wanted: SessionLimit): Promise<SessionLimit> {
    return this.cnos.change(mode, wanted);
  }

  /**
   * Binds a session of which we are the primary and the contention winner. The link outlives a partner that shuts
   * down, and the limits do not. So when there is no room for even one session, they are agreed again.
   */
  async activateSession(mode: string): Promise<Session> {
    try {
      return await this.bind(mode);
    } catch (error) {
      const full = error instanceof SnaError && senseFamily(error.sense ?? 0) === Sense.SESSION_LIMIT_EXCEEDED;
      const renewal = full && this.modes.get(mode)?.unused && this.cnos.renew(mode);
      if (!renewal) throw error;
      await renewal;
      return this.bind(mode);
    }
  }

  close(reason: string): void {
    if (this.downReason !== undefined) return;
    // Sessions end now, not when the link has finished closing.
    this.down(reason);
    this.link.close(reason);
  }

  private receive(piu: Uint8Array): void {
    if (this.downReason !== undefined) return;
    try {
      this.path.receive(piu);
    } catch (error) {
      this.close(`${error instanceof FormatError ? "protocol" : "internal"} error: ${messageOf(error)}`);
    }
  }

  private down(reason: string): void {
    if (this.downReason !== undefined) return;
    this.downReason = reason;
    this.path.linkDown(reason);
    this.guard(() => this.options.onDown?.(reason));
  }

  private guard(listener: () => void): void {
    try {
      listener();
    } catch (error) {
      this.close(`a listener failed: ${messageOf(error)}`);
    }
  }

  private bind(modeName: string): Promise<Session> {
    return new Promise((resolve, reject) => {
      const { partnerLu } = this.options;
      if (this.downReason !== undefined) throw linkFailure(this.downReason);
      if (partnerLu === undefined) throw new SnaError("a session cannot be bound without the partner LU's name");
      const mode = findMode(this.modes, modeName);
      if (!mode.hasRoom(true)) throw new SnaError(`mode ${modeName} is full`, { sense: Sense.SESSION_LIMIT_EXCEEDED });
      sendBind(this.path, offer(this.settings, partnerLu, modeName, ++this.bindsSent), {
        bound: (route, parameters) => {
          const session = this.start(route, parameters);
          // CNOS uses the first bracket at once. Any other session may stand idle, so it lets the partner bid.
          if (modeName !== SERVICE_MODE) session.flow.endBracket();
          resolve(new WinnerSession(session));
        },
        failed: (error) => {
          mode.count(true, -1);
          reject(error);
        },
      });
      mode.count(true, 1);
    });
  }

  private receiveBind(route: Route, th: Th, rh: number, ru: Uint8Array): void {
    try {
      const bind = decodeBind(ru);
      const mode = this.modeFor(bind, ru);
      const response = answer(this.settings, bind);
      const parameters = parametersOf("secondary", bind, response);
      if (!mode.hasRoom(parameters.contentionWinner)) throw new FormatError(Sense.SESSION_LIMIT_EXCEEDED, "no room");
      const image = encodeBind(response);
      mode.count(parameters.contentionWinner, 1);
      this.start(route, parameters);
      route.sendExpedited(th.snf, positiveResponseRh(rh), image);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const refusal = encodeNegativeResponse({ sense: error.sense, requestCode: RequestCode.BIND });
      route.sendExpedited(th.snf, negativeResponseRh(rh), refusal);
    }
  }

  /** Checks the names in a BIND. A refusal points at the one that is wrong. */
  private modeFor(bind: Bind, ru: Uint8Array): Mode {
    const { localLu, partnerLu } = this.options;
    const unknown = (name: keyof ReturnType<typeof bindNameOffsets>): FormatError =>
      new FormatError(invalidParameterAt(bindNameOffsets(ru)[name]), `the ${name} is not known`);
    if (!sameLu(bind.secondaryLuName, localLu)) throw unknown("secondaryLuName");
    const primary = bind.qualifiedPrimaryLuName === undefined ? "primaryLuName" : "qualifiedPrimaryLuName";
    if (partnerLu !== undefined && !sameLu(bind[primary] ?? "", partnerLu)) throw unknown(primary);
    const mode = this.modes.get(bind.modeName ?? "");
    if (!mode) throw unknown("modeName");
    if (bind.randomData) throw new FormatError(Sense.SECURITY_NOT_VALID, "LU-LU verification is not supported");
    return mode;
  }

  private start(route: Route, parameters: SessionParameters): HalfSession {
    return new HalfSession(this.path, route, parameters, this.settings.pacingWindow, this.owner);
  }

  private attach(session: HalfSession, ru: Uint8Array, status: Status): void {
    const conversation = receiveAttach(session, ru, status, this.settings.acceptsSecurity);
    if (!conversation) return;
    const service = session.parameters.mode === SERVICE_MODE;
    if (service && conversation.attach.tpName === ServiceTp.CNOS) {
      if (conversation.attach.type === "basic") void this.cnos.serve(conversation);
      else conversation.reject(Sense.CONVERSATION_TYPE_MISMATCH);
    } else if (service || !this.options.onAttach) {
      conversation.reject(Sense.TP_NAME_NOT_RECOGNIZED);
    } else {
      try {
        this.options.onAttach(conversation);
      } catch {
        conversation.abend("the program failed as it started");
      }
    }
  }
}

function settingsOf(options: LuOptions): SessionSettings {
  const { localLu, partnerLu = "", ruSize = DEFAULT_RU_SIZE, pacingWindow = MAX_PACING_WINDOW } = options;
  for (const name of [localLu, partnerLu]) encodeName("an LU name", name, MAX_QUALIFIED_NAME);
  return {
    localLu,
    ruSize: decodeRuSize(encodeRuSize(inRange("the RU size", ruSize, MIN_RU_SIZE, MAX_RU_SIZE))),
    pacingWindow: inRange("the pacing window", pacingWindow, 1, MAX_PACING_WINDOW),
    adaptivePacing: options.adaptivePacing ?? true,
    acceptsSecurity: options.acceptsSecurity ?? false,
  };
}

/** Network ids count only when both names have one. */
function sameLu(one: string, other: string): boolean {
  if (one.includes(".") && other.includes(".")) return one === other;
  return one.slice(one.indexOf(".") + 1) === other.slice(other.indexOf(".") + 1);
}
