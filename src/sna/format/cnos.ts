import { bit, Cursor, concat, EMPTY, encodeName, field, inRange, MAX_MODE_NAME, u16 } from "./fields.ts";
import { encodeVariable, GdsId, type GdsVariable } from "./gds.ts";
import { FormatError, Sense } from "./sense.ts";

export const CnosReply = { AS_ASKED: 0, LOST_RACE: 1, UNKNOWN_MODE: 2, NEGOTIATED: 4, MODE_CLOSED: 5 } as const;

export const MAX_SESSION_LIMIT = 0x7fff;

/** Change Number of Sessions. The source is the LU that sent the request, in the reply too. */
export interface Cnos {
  readonly kind: "request" | "accepted" | "refused";
  /** A CnosReply. Send 0 in a request, and ignore it in one received. */
  readonly replyModifier: number;
  readonly action: "set" | "close";
  readonly sourceDrains?: boolean;
  readonly targetDrains?: boolean;
  /** Which LU ends the sessions above the new limit. */
  readonly targetDeactivates?: boolean;
  readonly sessionLimit: number;
  readonly sourceMinWinners: number;
  readonly targetMinWinners: number;
  readonly allModes?: boolean;
  readonly modeName: string;
}

const KIND_CODES = { request: 0x02, accepted: 0x0a, refused: 0x08 } as const;
const ACTION_CODES = { set: 0x00, close: 0x02 } as const;

/** The whole variable, with its length and id. */
export function encodeCnos(cnos: Cnos): Uint8Array {
  const count = (what: string, value: number): number[] => u16(what, inRange(what, value, 0, MAX_SESSION_LIMIT));
  const name = cnos.allModes ? EMPTY : encodeName("the mode name", cnos.modeName.padEnd(MAX_MODE_NAME), MAX_MODE_NAME);
  const data = concat(
    [KIND_CODES[cnos.kind], cnos.replyModifier, ACTION_CODES[cnos.action]],
    [bit(cnos.sourceDrains, 0x10) | bit(cnos.targetDrains, 0x01), bit(cnos.targetDeactivates, 0x01)],
    count("the session limit", cnos.sessionLimit),
    count("the source's minimum of winners", cnos.sourceMinWinners),
    count("the target's minimum of winners", cnos.targetMinWinners),
    [bit(cnos.allModes, 0x01)],
    field("the mode name", name),
  );
  return encodeVariable(GdsId.CNOS, data);
}

export function decodeCnos({ id, data }: GdsVariable): Cnos {
  if (id !== GdsId.CNOS) throw new FormatError(Sense.RU_DATA_ERROR, "the variable is not a CNOS command");
  const cursor = new Cursor(data, "CNOS data", Sense.RU_DATA_ERROR);
  const kind = readCode(cursor, KIND_CODES);
  const replyModifier = cursor.u8();
  const action = readCode(cursor, ACTION_CODES);
  const drains = cursor.u8();
  const cnos: Cnos = {
    kind,
    replyModifier,
    action,
    sourceDrains: (drains & 0x10) !== 0,
    targetDrains: (drains & 0x01) !== 0,
    targetDeactivates: (cursor.u8() & 0x01) !== 0,
    sessionLimit: cursor.u16() & MAX_SESSION_LIMIT,
    sourceMinWinners: cursor.u16() & MAX_SESSION_LIMIT,
    targetMinWinners: cursor.u16() & MAX_SESSION_LIMIT,
    allModes: (cursor.u8() & 0x01) !== 0,
    modeName: cursor.field().name(),
  };
  if (cnos.modeName.length > MAX_MODE_NAME)
    throw new FormatError(Sense.RU_DATA_ERROR, "the CNOS mode name is too long");
  return cnos;
}

function readCode<Name extends string>(cursor: Cursor, codes: Readonly<Record<Name, number>>): Name {
  const code = cursor.u8();
  for (const name in codes) if (codes[name] === code) return name;
  throw cursor.error(`code ${code} is reserved`, cursor.offset - 1);
}
