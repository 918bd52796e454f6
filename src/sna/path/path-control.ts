import { RequestCode } from "../format/dfc.ts";
import { encodeIpm, PACING_RH } from "../format/pacing.ts";
import { positiveResponseRh, RH_LENGTH, Rh, readRh } from "../format/rh.ts";
import { FormatError, Sense } from "../format/sense.ts";
import { decodeTh, TH_LENGTH, type Th } from "../format/th.ts";
import { encodeUnbind, type Unbind } from "../format/unbind.ts";
import { MAX_RU_SIZE } from "../limits.ts";
import type { Link } from "../link.ts";
import { SnaError } from "../sna-error.ts";
import { Reassembly } from "./reassembly.ts";
import { Route, routeKey } from "./route.ts";

export const SESSION_CONTROL_RH = Rh.SC | Rh.FI | Rh.BC | Rh.EC | Rh.DR1;

/** A session, or a BIND that waits for its answer. */
export interface Endpoint {
  /** Throws FormatError when the partner breaks the protocol. */
  receive(th: Th, rh: number, ru: Uint8Array): void;
  /** Must end with `unbind`. */
  violated(error: FormatError): void;
  /** The partner's UNBIND has been answered and the route is gone. */
  unbound(ru: Uint8Array): void;
  linkDown(reason: string): void;
}

// SIDH 00 and 01 belong to dependent LUs.
const FIRST_SIDH = 0x02;
const SIDL_COUNT = 0xff;
const LFSID_COUNT = (0xff - FIRST_SIDH) * SIDL_COUNT;
const MAX_BIND_BIU = 1024;
const MAX_PARTIAL_BINDS = 64;
const UNBIND_RESPONSE = Uint8Array.of(RequestCode.UNBIND);

/** Shares one link among sessions. */
export class PathControl {
  private readonly link: Link;
  private readonly onBind: (route: Route, th: Th, rh: number, ru: Uint8Array) => void;
  private readonly odai: 0 | 1;
  private readonly endpoints = new Map<number, Endpoint>();
  /** Our LFSIDs whose UNBIND is unanswered: the old session's PIUs may still be on their way. */
  private readonly unbinding = new Set<number>();
  /** By route key and flow, since an expedited BIU may pass between the segments of a normal one. */
  private readonly partial = new Map<number, Reassembly>();
  private nextLfsid = 0;

  constructor(link: Link, onBind: (route: Route, th: Th, rh: number, ru: Uint8Array) => void) {
    this.link = link;
    this.onBind = onBind;
    this.odai = link.role === "primary" ? 0 : 1;
  }

  /** A free LFSID. They are taken in rotation, so each rests as long as it can. */
  assign(): Route {
    for (let tried = 0; tried < LFSID_COUNT; tried++) {
      const index = this.nextLfsid;
      this.nextLfsid = (index + 1) % LFSID_COUNT;
      const sidl = 1 + (index % SIDL_COUNT);
      const sidh = FIRST_SIDH + Math.floor(index / SIDL_COUNT);
      const key = routeKey(this.odai, sidl, sidh);
      if (!this.endpoints.has(key) && !this.unbinding.has(key)) return new Route(this.link, this.odai, sidl, sidh);
    }
    throw new SnaError("the link has no free session address", { sense: Sense.INSUFFICIENT_RESOURCE });
  }

  connect(route: Route, endpoint: Endpoint): void {
    this.endpoints.set(route.key, endpoint);
  }

  disconnect(route: Route): void {
    this.endpoints.delete(route.key);
    this.partial.delete(flowKey(route.key, false));
    this.partial.delete(flowKey(route.key, true));
  }

  unbind(route: Route, unbind: Unbind): void {
    this.disconnect(route);
    if (route.key >> 16 === this.odai) this.unbinding.add(route.key);
    route.sendExpedited(0, SESSION_CONTROL_RH, encodeUnbind(unbind));
  }

  /** Throws FormatError for a fault that belongs to no session, and so to the link. */
  receive(piu: Uint8Array): void {
    const th = decodeTh(piu);
    const key = routeKey(th.odai, th.oaf, th.daf);
    const endpoint = this.endpoints.get(key);
    try {
      const biu = this.reassemble(key, th, piu.subarray(TH_LENGTH), endpoint !== undefined);
      if (biu) this.deliver(th, readRh(biu, 0), biu.subarray(RH_LENGTH), endpoint);
    } catch (error) {
      if (!endpoint || !(error instanceof FormatError)) throw error;
      endpoint.violated(error);
    }
  }

  linkDown(reason: string): void {
    const endpoints = [...this.endpoints.values()];
    this.endpoints.clear();
    this.partial.clear();
    for (const endpoint of endpoints) endpoint.linkDown(reason);
  }

  private reassemble(key: number, th: Th, bytes: Uint8Array, known: boolean): Uint8Array | undefined {
    // What was in flight when its session ended.
    if (!known && !th.expedited) return undefined;
    const flow = flowKey(key, th.expedited);
    let reassembly = this.partial.get(flow);
    if (!reassembly) {
      if (th.segment === "whole") return bytes;
      if (!known && th.segment !== "first") return undefined;
      if (!known && this.partial.size >= MAX_PARTIAL_BINDS + this.endpoints.size) {
        throw new FormatError(Sense.SEGMENTING_ERROR, "too many BINDs are unfinished");
      }
      reassembly = new Reassembly(th.expedited ? MAX_BIND_BIU : RH_LENGTH + MAX_RU_SIZE);
      this.partial.set(flow, reassembly);
    }
    const biu = reassembly.push(th, bytes);
    if (biu) this.partial.delete(flow);
    return biu;
  }

  private deliver(th: Th, rh: number, ru: Uint8Array, endpoint: Endpoint | undefined): void {
    if ((rh & Rh.CATEGORY) !== Rh.SC) {
      endpoint?.receive(th, rh, ru);
      return;
    }
    const route = new Route(this.link, th.odai, th.oaf, th.daf);
    const request = (rh & Rh.RESPONSE) === 0;
    if (ru[!request && rh & Rh.SDI ? 4 : 0] === RequestCode.UNBIND) {
      // An UNBIND that crosses ours also shows that the partner has sent its last PIU.
      this.unbinding.delete(route.key);
      if (!request) return;
      this.disconnect(route);
      route.sendExpedited(th.snf, positiveResponseRh(rh), UNBIND_RESPONSE);
      endpoint?.unbound(ru);
    } else if (endpoint) {
      endpoint.receive(th, rh, ru);
    } else if (request && ru[0] === RequestCode.BIND) {
      if (rh & Rh.PI) this.grantBindWindow();
      this.onBind(route, th, rh, ru);
    }
  }

  /** BINDs are paced for the whole link, on an address of their own. */
  private grantBindWindow(): void {
    const ipm = encodeIpm({ type: "solicited", resetWindow: false, nextWindow: 0x7fff });
    new Route(this.link, 0, 1, 0).sendExpedited(0, PACING_RH, ipm);
  }
}

function flowKey(key: number, expedited: boolean): number {
  return key * 2 + (expedited ? 1 : 0);
}
