import { type ControlVector, encodeControlVectors, readControlVectors } from "./control-vector.ts";
import { RequestCode } from "./dfc.ts";
import { bit, Cursor, concat, EMPTY, encodeName, field, inRange, MAX_MODE_NAME, MAX_QUALIFIED_NAME } from "./fields.ts";
import { SYNC_LEVELS, type SyncLevel } from "./fmh5.ts";
import { invalidParameterAt } from "./sense.ts";

/** Where the fixed fields lie in the RU, for `invalidParameterAt`. See `bindNameOffsets` for the others. */
export const BindOffset = {
  requestCode: 0,
  negotiable: 1,
  fmProfile: 2,
  tsProfile: 3,
  wholeBiusRequired: 6,
  mayBeQueued: 6,
  halfDuplexFlipFlop: 7,
  contentionWinner: 7,
  secondarySendWindow: 8,
  adaptivePacing: 9,
  secondaryReceiveWindow: 9,
  secondaryMaxSendRu: 10,
  primaryMaxSendRu: 11,
  primarySendWindow: 12,
  primaryReceiveWindow: 13,
  luType: 14,
  luLevel: 15,
  security: 23,
  syncLevel: 24,
  parallelSessions: 24,
  cnosSupported: 24,
  limitedResource: 25,
  cryptography: 26,
} as const;

/** An LU 6.2 BIND, or the image in its positive response. An optional flag is clear unless given. */
export interface Bind {
  /** The sender cannot receive segments. */
  readonly wholeBiusRequired?: boolean;
  /** The BIND may wait for the secondary LU to become available. */
  readonly mayBeQueued?: boolean;
  /** Clear offers full duplex. */
  readonly halfDuplexFlipFlop: boolean;
  readonly contentionWinner: "primary" | "secondary";

  readonly adaptivePacing: boolean;
  readonly secondaryStaging?: boolean;
  readonly primaryStaging?: boolean;
  readonly secondarySendWindow: number;
  readonly secondaryReceiveWindow: number;
  readonly primarySendWindow: number;
  readonly primaryReceiveWindow: number;
  /** In bytes; Infinity is no limit. Encoding rounds down to a size that the BIND can express. */
  readonly secondaryMaxSendRu: number;
  readonly primaryMaxSendRu: number;

  /** These five state what the sender accepts. They are not negotiated. */
  readonly acceptsAccessSecurity: boolean;
  readonly acceptsAlreadyVerified: boolean;
  readonly acceptsPersistentVerification?: boolean;
  readonly passwordSubstitution?: boolean;
  readonly enhancedVerification?: boolean;

  readonly syncLevel: SyncLevel;
  /** Who restarts a single session, 0 to 3. */
  readonly reinitiation?: number;
  readonly parallelSessions: boolean;
  readonly cnosSupported: boolean;
  readonly limitedResource?: boolean;

  /** With or without NETID. A response may leave both empty. */
  readonly primaryLuName: string;
  readonly secondaryLuName: string;
  readonly userRequestCorrelator?: Uint8Array;

  /** This and the next six travel as user data. */
  readonly modeName?: string;
  readonly sessionInstance?: Uint8Array;
  readonly qualifiedPrimaryLuName?: string;
  readonly qualifiedSecondaryLuName?: string;
  readonly randomData?: Uint8Array;
  readonly encipheredData?: Uint8Array;
  readonly nonce?: Uint8Array;

  readonly controlVectors: readonly ControlVector[];
}

/** The fields that a BIND of any LU type has. */
export interface BindProfile {
  readonly negotiable: boolean;
  readonly fmProfile: number;
  readonly tsProfile: number;
  readonly luType: number;
  readonly luLevel: number;
  readonly primaryLuName: string;
}

const LU62 = { negotiable: true, fmProfile: 19, tsProfile: 7, luType: 6, luLevel: 2 } as const;
const PROFILE_FIELDS = ["negotiable", "fmProfile", "tsProfile", "luType", "luLevel"] as const;

const UserDataKey = {
  modeName: 0x02,
  sessionInstance: 0x03,
  qualifiedPrimaryLuName: 0x04,
  qualifiedSecondaryLuName: 0x05,
  randomData: 0x11,
  encipheredData: 0x12,
  nonce: 0x13,
} as const;

const MAX_WINDOW = 0x3f;

/** The byte `mn` stands for m × 2^n bytes. Without its high bit it sets no limit. */
export function decodeRuSize(byte: number): number {
  return byte & 0x80 ? (byte >> 4) << (byte & 0x0f) : Number.POSITIVE_INFINITY;
}

/** The byte for the largest size that is not above `size`. */
export function encodeRuSize(size: number): number {
  if (size === Number.POSITIVE_INFINITY) return 0;
  const capped = Math.min(inRange("the RU size", size, 8, Number.MAX_SAFE_INTEGER), decodeRuSize(0xff));
  const exponent = 28 - Math.clz32(capped);
  return ((capped >> exponent) << 4) | exponent;
}

export function encodeBind(bind: Bind): Uint8Array {
  const window = (size: number): number => inRange("a pacing window", size, 0, MAX_WINDOW);
  const luName = (name: string): Uint8Array => field("an LU name", encodeName("an LU name", name, MAX_QUALIFIED_NAME));
  return concat(
    [RequestCode.BIND, 0x00, LU62.fmProfile, LU62.tsProfile],
    // Both sides send chains of several RUs and ask for either form of response.
    [0xb0, 0xb0],
    [
      // FM headers, and brackets that end conditionally.
      0x50 | bit(bind.wholeBiusRequired, 0x80) | bit(bind.mayBeQueued, 0x01),
      // Recovery is symmetric, and the primary sends first.
      0x21 |
        bit(bind.halfDuplexFlipFlop, 0x80) |
        bit(bind.contentionWinner === "primary", 0x10) |
        bit(bind.controlVectors.length > 0, 0x02),
      bit(bind.secondaryStaging, 0x80) | window(bind.secondarySendWindow),
      bit(bind.adaptivePacing, 0x80) | window(bind.secondaryReceiveWindow),
      encodeRuSize(bind.secondaryMaxSendRu),
      encodeRuSize(bind.primaryMaxSendRu),
      bit(bind.primaryStaging, 0x80) | window(bind.primarySendWindow),
      window(bind.primaryReceiveWindow),
    ],
    [LU62.luType, LU62.luLevel, 0, 0, 0, 0, 0, 0, 0],
    [
      bit(bind.acceptsAccessSecurity, 0x10) |
        bit(bind.enhancedVerification, 0x08) |
        bit(bind.passwordSubstitution, 0x04) |
        bit(bind.acceptsAlreadyVerified, 0x02) |
        bit(bind.acceptsPersistentVerification, 0x01),
      (SYNC_LEVELS.indexOf(bind.syncLevel) << 5) |
        (inRange("the reinitiation code", bind.reinitiation ?? 0, 0, 3) << 2) |
        bit(bind.parallelSessions, 0x02) |
        bit(bind.cnosSupported, 0x01),
      bit(bind.limitedResource, 0x40),
      // No cryptography.
      0x00,
    ],
    luName(bind.primaryLuName),
    field("the user data", encodeUserData(bind)),
    field("the user request correlator", bind.userRequestCorrelator ?? EMPTY),
    luName(bind.secondaryLuName),
    encodeControlVectors(bind.controlVectors),
  );
}

function encodeUserData(bind: Bind): Uint8Array {
  const subfields = Object.entries(UserDataKey).flatMap(([name, key]) => {
    const value = bind[name as keyof typeof UserDataKey];
    if (value === undefined) return [];
    const maxLength = key === UserDataKey.modeName ? MAX_MODE_NAME : MAX_QUALIFIED_NAME;
    return [field(name, [key], typeof value === "string" ? encodeName(name, value, maxLength) : value)];
  });
  return subfields.length === 0 ? EMPTY : concat([0x00], ...subfields);
}

/** Reads a BIND of any LU type, to say what it is. */
export function decodeBindProfile(ru: Uint8Array): BindProfile {
  const { at, cursor } = readFixedPart(ru);
  return {
    negotiable: at(BindOffset.negotiable) === 0,
    fmProfile: at(BindOffset.fmProfile),
    tsProfile: at(BindOffset.tsProfile),
    luType: at(BindOffset.luType) & 0x7f,
    luLevel: at(BindOffset.luLevel),
    primaryLuName: cursor.field().name(),
  };
}

export function isLu62(profile: BindProfile): boolean {
  return PROFILE_FIELDS.every((name) => profile[name] === LU62[name]);
}

/** Reads a BIND or its positive response. Every FormatError has sense 0835, that for another LU type too. */
export function decodeBind(ru: Uint8Array): Bind {
  const profile = decodeBindProfile(ru);
  const { at, cursor } = readFixedPart(ru);
  const has = (offset: number, mask: number): boolean => (at(offset) & mask) !== 0;
  for (const name of PROFILE_FIELDS) {
    if (profile[name] !== LU62[name]) throw cursor.error(`not LU 6.2: ${name} is ${profile[name]}`, BindOffset[name]);
  }
  const syncLevel = SYNC_LEVELS[(at(BindOffset.syncLevel) >> 5) & 3];
  if (syncLevel === undefined) throw cursor.error("the sync level is reserved", BindOffset.syncLevel);
  if (has(BindOffset.cryptography, 0xff)) throw cursor.error("cryptography is not supported", BindOffset.cryptography);
  const { primaryLuName, userData, correlator, secondaryLuName } = readVariablePart(cursor);
  const correlatorBytes = correlator?.done === false ? correlator.rest() : undefined;
  return {
    wholeBiusRequired: has(BindOffset.wholeBiusRequired, 0x80),
    mayBeQueued: has(BindOffset.mayBeQueued, 0x01),
    halfDuplexFlipFlop: has(BindOffset.halfDuplexFlipFlop, 0x80),
    contentionWinner: has(BindOffset.contentionWinner, 0x10) ? "primary" : "secondary",
    adaptivePacing: has(BindOffset.adaptivePacing, 0x80),
    secondaryStaging: has(BindOffset.secondarySendWindow, 0x80),
    primaryStaging: has(BindOffset.primarySendWindow, 0x80),
    secondarySendWindow: at(BindOffset.secondarySendWindow) & MAX_WINDOW,
    secondaryReceiveWindow: at(BindOffset.secondaryReceiveWindow) & MAX_WINDOW,
    primarySendWindow: at(BindOffset.primarySendWindow) & MAX_WINDOW,
    primaryReceiveWindow: at(BindOffset.primaryReceiveWindow) & MAX_WINDOW,
    secondaryMaxSendRu: decodeRuSize(at(BindOffset.secondaryMaxSendRu)),
    primaryMaxSendRu: decodeRuSize(at(BindOffset.primaryMaxSendRu)),
    acceptsAccessSecurity: has(BindOffset.security, 0x10),
    enhancedVerification: has(BindOffset.security, 0x08),
    passwordSubstitution: has(BindOffset.security, 0x04),
    acceptsAlreadyVerified: has(BindOffset.security, 0x02),
    acceptsPersistentVerification: has(BindOffset.security, 0x01),
    syncLevel,
    reinitiation: (at(BindOffset.parallelSessions) >> 2) & 3,
    parallelSessions: has(BindOffset.parallelSessions, 0x02),
    cnosSupported: has(BindOffset.cnosSupported, 0x01),
    limitedResource: has(BindOffset.limitedResource, 0x40),
    primaryLuName: readName(primaryLuName, MAX_QUALIFIED_NAME) ?? "",
    secondaryLuName: readName(secondaryLuName, MAX_QUALIFIED_NAME) ?? "",
    userRequestCorrelator: correlatorBytes,
    modeName: readName(userData.get(UserDataKey.modeName), MAX_MODE_NAME),
    sessionInstance: userData.get(UserDataKey.sessionInstance)?.rest(),
    qualifiedPrimaryLuName: readName(userData.get(UserDataKey.qualifiedPrimaryLuName), MAX_QUALIFIED_NAME),
    qualifiedSecondaryLuName: readName(userData.get(UserDataKey.qualifiedSecondaryLuName), MAX_QUALIFIED_NAME),
    randomData: userData.get(UserDataKey.randomData)?.rest(),
    encipheredData: userData.get(UserDataKey.encipheredData)?.rest(),
    nonce: userData.get(UserDataKey.nonce)?.rest(),
    controlVectors: readControlVectors(cursor),
  };
}

/** Where each name starts in this RU, for `invalidParameterAt`. A missing name points at where it should be. */
export function bindNameOffsets(
  ru: Uint8Array,
): Record<"primaryLuName" | "modeName" | "qualifiedPrimaryLuName" | "secondaryLuName", number> {
  const { primaryLuName, userDataOffset, userData, secondaryLuName } = readVariablePart(readFixedPart(ru).cursor);
  return {
    primaryLuName: primaryLuName.offset,
    modeName: userData.get(UserDataKey.modeName)?.offset ?? userDataOffset,
    qualifiedPrimaryLuName: userData.get(UserDataKey.qualifiedPrimaryLuName)?.offset ?? userDataOffset,
    secondaryLuName: secondaryLuName?.offset ?? ru.length,
  };
}

/** Leaves the cursor at the primary LU's name. */
function readFixedPart(ru: Uint8Array): { at: (offset: number) => number; cursor: Cursor } {
  const cursor = new Cursor(ru, "BIND", invalidParameterAt);
  if (cursor.u8() !== RequestCode.BIND) throw cursor.error("wrong request code", BindOffset.requestCode);
  if (ru.length <= BindOffset.cryptography) throw cursor.error("the RU ends early", ru.length);
  cursor.offset = BindOffset.cryptography;
  cursor.skip(cursor.u8() & 0x0f);
  return { at: (offset) => ru[offset] ?? 0, cursor };
}

interface VariablePart {
  readonly primaryLuName: Cursor;
  readonly userDataOffset: number;
  readonly userData: ReadonlyMap<number, Cursor>;
  readonly correlator: Cursor | undefined;
  readonly secondaryLuName: Cursor | undefined;
}

function readVariablePart(cursor: Cursor): VariablePart {
  return {
    primaryLuName: cursor.field(),
    userDataOffset: cursor.offset,
    userData: readUserData(cursor.optionalField()),
    correlator: cursor.optionalField(),
    secondaryLuName: cursor.optionalField(),
  };
}

function readUserData(cursor: Cursor | undefined): Map<number, Cursor> {
  const subfields = new Map<number, Cursor>();
  if (cursor === undefined || cursor.done) return subfields;
  if (cursor.u8() !== 0) throw cursor.error("the user data is not made of subfields", cursor.offset - 1);
  while (!cursor.done) {
    const subfield = cursor.field();
    subfields.set(subfield.u8(), subfield);
  }
  return subfields;
}

function readName(cursor: Cursor | undefined, maxLength: number): string | undefined {
  if (cursor === undefined) return undefined;
  const start = cursor.offset;
  const name = cursor.name();
  if (name.length > maxLength) throw cursor.error(`a name has more than ${maxLength} characters`, start);
  return name;
}
