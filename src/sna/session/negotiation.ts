import { type Bind, BindOffset } from "../format/bind.ts";
import { VectorKey } from "../format/control-vector.ts";
import { SYNC_LEVELS } from "../format/fmh5.ts";
import { FormatError, invalidParameterAt } from "../format/sense.ts";
import { MIN_RU_SIZE } from "../limits.ts";

/** What this LU offers, and the most that it accepts. */
export interface SessionSettings {
  readonly localLu: string;
  readonly ruSize: number;
  readonly pacingWindow: number;
  readonly adaptivePacing: boolean;
  readonly acceptsSecurity: boolean;
}

/** The outcome of a BIND, seen from our side. */
export interface SessionParameters {
  readonly mode: string;
  readonly partnerLu: string;
  readonly primary: boolean;
  readonly contentionWinner: boolean;
  readonly maxSendRu: number;
  readonly maxReceiveRu: number;
  readonly partnerTakesSegments: boolean;
  readonly adaptivePacing: boolean;
  /** With fixed pacing, 0 means unpaced. */
  readonly sendWindow: number;
  readonly receiveWindow: number;
  readonly allowsConfirm: boolean;
  readonly partnerAcceptsSecurity: boolean;
}

const INSTANCE_FORMAT_PCID = 0x01;
const INSTANCE_USE_PCID = Uint8Array.of(0x02);

/** `instance` tells this session from the LU's others. */
export function offer(settings: SessionSettings, partnerLu: string, mode: string, instance: number): Bind {
  const { localLu, ruSize, pacingWindow } = settings;
  const sessionInstance = new Uint8Array(8);
  new DataView(sessionInstance.buffer).setUint32(4, instance);
  return {
    halfDuplexFlipFlop: true,
    contentionWinner: "primary",
    adaptivePacing: settings.adaptivePacing,
    // On the primary's side this bit means one stage.
    primaryStaging: true,
    secondarySendWindow: pacingWindow,
    secondaryReceiveWindow: pacingWindow,
    primarySendWindow: pacingWindow,
    primaryReceiveWindow: pacingWindow,
    secondaryMaxSendRu: ruSize,
    primaryMaxSendRu: ruSize,
    acceptsAccessSecurity: settings.acceptsSecurity,
    acceptsAlreadyVerified: false,
    syncLevel: "confirm",
    parallelSessions: true,
    cnosSupported: true,
    primaryLuName: localLu,
    secondaryLuName: partnerLu,
    modeName: mode,
    sessionInstance,
    qualifiedPrimaryLuName: localLu,
    controlVectors: [],
  };
}

/** The secondary's answer: it only ever lowers what was asked. */
export function answer(settings: SessionSettings, bind: Bind): Bind {
  checkRuSizes(bind);
  const { ruSize, pacingWindow } = settings;
  const pcid = bind.controlVectors.filter(({ key }) => key === VectorKey.PCID);
  const usePcid = bind.sessionInstance?.[0] === INSTANCE_FORMAT_PCID && pcid.length > 0;
  return {
    halfDuplexFlipFlop: true,
    contentionWinner: bind.contentionWinner,
    adaptivePacing: bind.adaptivePacing && settings.adaptivePacing,
    secondaryStaging: bind.secondaryStaging,
    primaryStaging: bind.primaryStaging,
    secondarySendWindow: bind.secondarySendWindow,
    secondaryReceiveWindow: Math.min(bind.secondaryReceiveWindow, pacingWindow),
    // With two stages, the primary's window is for a hop that is not ours.
    primarySendWindow: bind.primaryStaging ? Math.min(bind.primarySendWindow, pacingWindow) : bind.primarySendWindow,
    primaryReceiveWindow: bind.primaryReceiveWindow,
    secondaryMaxSendRu: Math.min(bind.secondaryMaxSendRu, ruSize),
    primaryMaxSendRu: Math.min(bind.primaryMaxSendRu, ruSize),
    acceptsAccessSecurity: settings.acceptsSecurity,
    acceptsAlreadyVerified: false,
    syncLevel: bind.syncLevel === "none" ? "none" : "confirm",
    reinitiation: bind.reinitiation,
    parallelSessions: bind.parallelSessions,
    cnosSupported: bind.cnosSupported,
    primaryLuName: "",
    secondaryLuName: "",
    userRequestCorrelator: bind.userRequestCorrelator,
    modeName: bind.modeName,
    sessionInstance: usePcid ? INSTANCE_USE_PCID : bind.sessionInstance,
    qualifiedSecondaryLuName: settings.localLu,
    controlVectors: pcid,
  };
}

/** Throws unless the primary can live with the answer to its BIND. */
export function checkAnswer(bind: Bind, response: Bind): void {
  checkRuSizes(response);
  if (!response.halfDuplexFlipFlop) throw refusal("halfDuplexFlipFlop", "asks for full duplex");
  if (response.contentionWinner !== bind.contentionWinner) throw refusal("contentionWinner", "changes the winner");
  if (response.adaptivePacing && !bind.adaptivePacing) throw refusal("adaptivePacing", "adds adaptive pacing");
  if (response.secondaryMaxSendRu > bind.secondaryMaxSendRu) throw refusal("secondaryMaxSendRu", "raises the RU size");
  if (SYNC_LEVELS.indexOf(response.syncLevel) > SYNC_LEVELS.indexOf(bind.syncLevel)) {
    throw refusal("syncLevel", "raises the sync level");
  }
}

export function parametersOf(role: "primary" | "secondary", bind: Bind, response: Bind): SessionParameters {
  const primary = role === "primary";
  const partners = primary ? response : bind;
  const primaryRu = Math.min(bind.primaryMaxSendRu, response.primaryMaxSendRu);
  return {
    mode: bind.modeName ?? "",
    partnerLu: primary ? bind.secondaryLuName : (bind.qualifiedPrimaryLuName ?? bind.primaryLuName),
    primary,
    contentionWinner: response.contentionWinner === role,
    maxSendRu: primary ? primaryRu : response.secondaryMaxSendRu,
    maxReceiveRu: primary ? response.secondaryMaxSendRu : primaryRu,
    partnerTakesSegments: !partners.wholeBiusRequired,
    adaptivePacing: response.adaptivePacing,
    sendWindow: primary ? response.primarySendWindow : response.secondarySendWindow,
    receiveWindow: primary
      ? wider(response.secondarySendWindow, response.primaryReceiveWindow)
      : wider(response.primarySendWindow, response.secondaryReceiveWindow),
    allowsConfirm: response.syncLevel !== "none",
    partnerAcceptsSecurity: partners.acceptsAccessSecurity,
  };
}

/** The partner's send window and our receive window may differ. Neither makes an overrun. */
function wider(one: number, other: number): number {
  return one === 0 || other === 0 ? 0 : Math.max(one, other);
}

function checkRuSizes(bind: Bind): void {
  for (const field of ["secondaryMaxSendRu", "primaryMaxSendRu"] as const) {
    if (bind[field] < MIN_RU_SIZE) throw refusal(field, `has an RU size below ${MIN_RU_SIZE}`);
  }
}

function refusal(field: keyof typeof BindOffset, what: string): FormatError {
  return new FormatError(invalidParameterAt(BindOffset[field]), `the partner's BIND image ${what}`);
}
