import { decodeDfc, RequestCode } from "../format/dfc.ts";
import { isIsolatedPacing } from "../format/pacing.ts";
import { positiveResponseRh, Rh } from "../format/rh.ts";
import { FormatError, Sense } from "../format/sense.ts";
import type { Th } from "../format/th.ts";
import { UnbindType } from "../format/unbind.ts";
import type { Endpoint, PathControl } from "../path/path-control.ts";
import { type Route, RU_OFFSET } from "../path/route.ts";
import { SnaError } from "../sna-error.ts";
import { DataFlowControl } from "./data-flow-control.ts";
import { linkFailure, protocolFailure, unbindFailure } from "./failures.ts";
import type { SessionParameters } from "./negotiation.ts";
import type { Status } from "./rh-rules.ts";
import { TransmissionControl } from "./transmission-control.ts";

export interface SessionOwner {
  /** `ru` starts with an FM header, and `status` is what came with it. */
  attach(session: HalfSession, ru: Uint8Array, status: Status): void;
  ended(session: HalfSession): void;
  /** Runs a program's listener, so that a fault in it cannot leave the protocol half done. */
  notify(listener: () => void): void;
}

const SIGNAL_RESPONSE = Uint8Array.of(RequestCode.SIGNAL);

/** Our end of an active session. */
export class HalfSession implements Endpoint {
  readonly parameters: SessionParameters;
  readonly flow: DataFlowControl;
  readonly owner: SessionOwner;
  /** Why the session ended. */
  failure: SnaError | undefined;
  private readonly path: PathControl;
  private readonly route: Route;
  private readonly transmission: TransmissionControl;
  private readonly endListeners: ((reason: string) => void)[] = [];

  constructor(path: PathControl, route: Route, parameters: SessionParameters, window: number, owner: SessionOwner) {
    this.path = path;
    this.route = route;
    this.parameters = parameters;
    this.owner = owner;
    this.transmission = new TransmissionControl(route, parameters, window);
    const { maxSendRu, partnerTakesSegments } = parameters;
    const ruSize = partnerTakesSegments ? maxSendRu : Math.min(maxSendRu, route.link.maxSendPiu - RU_OFFSET);
    this.flow = new DataFlowControl(this.transmission, parameters, ruSize, (ru, status) =>
      owner.attach(this, ru, status),
    );
    path.connect(route, this);
  }

  get free(): boolean {
    return !this.failure && this.flow.free;
  }

  onEnd(listener: (reason: string) => void): void {
    if (this.failure) listener(this.failure.message);
    else this.endListeners.push(listener);
  }

  deactivate(): void {
    if (this.failure) return;
    // Cleanup tells the partner that a conversation was cut short.
    this.path.unbind(this.route, { type: this.flow.free ? UnbindType.NORMAL : UnbindType.CLEANUP });
    this.end(new SnaError("the session was deactivated", { returnCode: "CM_RESOURCE_FAILURE_RETRY" }));
  }

  receive(th: Th, rh: number, ru: Uint8Array): void {
    if (rh & Rh.RESPONSE) {
      const isolated = isIsolatedPacing(rh);
      if (rh & Rh.PI) this.transmission.granted(isolated ? ru : undefined);
      if (isolated) return;
      if (th.expedited) throw new FormatError(Sense.UNEXPECTED_RESPONSE, "an expedited response answers no request");
      this.flow.receiveResponse(th.snf, rh, ru);
    } else if (!th.expedited) {
      this.transmission.admit(th.snf, rh, ru.length);
      this.flow.receiveRequest(th.snf, rh, ru);
    } else if ((rh & Rh.CATEGORY) === Rh.DFC && decodeDfc(ru).type === "SIGNAL") {
      this.route.sendExpedited(th.snf, positiveResponseRh(rh), SIGNAL_RESPONSE);
    } else {
      throw new FormatError(Sense.FUNCTION_NOT_SUPPORTED, "an expedited request is neither SIGNAL nor UNBIND");
    }
  }

  violated(error: FormatError): void {
    if (this.failure) return;
    this.path.unbind(this.route, { type: UnbindType.PROTOCOL_FAILURE, sense: error.sense });
    this.end(protocolFailure(error));
  }

  unbound(ru: Uint8Array): void {
    this.end(unbindFailure(ru));
  }

  linkDown(reason: string): void {
    this.end(linkFailure(reason));
  }

  private end(failure: SnaError): void {
    if (this.failure) return;
    this.failure = failure;
    this.transmission.stop();
    this.owner.ended(this);
    const { user } = this.flow;
    this.flow.release();
    user?.sessionEnded(failure);
    for (const listener of this.endListeners.splice(0)) this.owner.notify(() => listener(failure.message));
  }
}
