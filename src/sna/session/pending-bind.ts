import { type Bind, bindNameOffsets, decodeBind, encodeBind } from "../format/bind.ts";
import { decodeNegativeResponse } from "../format/response.ts";
import { Rh } from "../format/rh.ts";
import { FormatError, invalidParameterAt, Sense, senseFamily } from "../format/sense.ts";
import type { Th } from "../format/th.ts";
import { UnbindType } from "../format/unbind.ts";
import { type Endpoint, type PathControl, SESSION_CONTROL_RH } from "../path/path-control.ts";
import type { Route } from "../path/route.ts";
import { SnaError } from "../sna-error.ts";
import { linkFailure, protocolFailure, unbindFailure } from "./failures.ts";
import { checkAnswer, parametersOf, type SessionParameters } from "./negotiation.ts";

export interface BindOutcome {
  bound(route: Route, parameters: SessionParameters): void;
  failed(error: SnaError): void;
}

const NAMES = [
  ["primaryLuName", "our LU's name"],
  ["qualifiedPrimaryLuName", "our LU's name"],
  ["modeName", "the mode's name"],
  ["secondaryLuName", "the partner LU's name"],
] as const;

/** Sense 0835 gives only an offset, which means nothing to someone who has not seen the BIND. */
function blame(request: Uint8Array, sense: number): string {
  const offsets = bindNameOffsets(request);
  const name = NAMES.find(([field]) => invalidParameterAt(offsets[field]) === sense)?.[1];
  return name ? `, pointing at ${name}` : "";
}

/** Sends a BIND. Exactly one of the outcomes follows, unless this throws. */
export function sendBind(path: PathControl, bind: Bind, outcome: BindOutcome): void {
  const request = encodeBind(bind);
  const route = path.assign();
  const endpoint: Endpoint = {
    receive(_th: Th, rh: number, ru: Uint8Array): void {
      if (!(rh & Rh.RESPONSE) || (rh & Rh.CATEGORY) !== Rh.SC) {
        throw new FormatError(Sense.FUNCTION_NOT_SUPPORTED, "the partner used the session before it answered the BIND");
      }
      if (rh & Rh.RTI) {
        const { sense } = decodeNegativeResponse(ru);
        path.disconnect(route);
        const reason = `${bind.secondaryLuName} refused a session of mode ${bind.modeName}${blame(request, sense)}`;
        outcome.failed(new SnaError(reason, { sense }));
        return;
      }
      const response = decodeBind(ru);
      checkAnswer(bind, response);
      outcome.bound(route, parametersOf("primary", bind, response));
    },
    violated(error: FormatError): void {
      const badParameter = senseFamily(error.sense) === Sense.INVALID_PARAMETER;
      const type = badParameter ? UnbindType.INVALID_PARAMETERS : UnbindType.PROTOCOL_FAILURE;
      path.unbind(route, { type, sense: error.sense });
      outcome.failed(protocolFailure(error));
    },
    unbound: (ru: Uint8Array): void => outcome.failed(unbindFailure(ru)),
    linkDown: (reason: string): void => outcome.failed(linkFailure(reason)),
  };
  path.connect(route, endpoint);
  route.sendExpedited(0, SESSION_CONTROL_RH, request);
}
