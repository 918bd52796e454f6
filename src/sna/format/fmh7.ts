import { cp037 } from "../../ebcdic/index.ts";
import { bit, Cursor, concat, EMPTY, u16, u32 } from "./fields.ts";
import { encodeVariable, GdsId, type GdsVariable } from "./gds.ts";
import { FormatError, Sense } from "./sense.ts";

export const FMH7_LENGTH = 7;
const FMH_TYPE = 7;

/** The header that reports an error on a conversation. */
export interface Fmh7 {
  readonly sense: number;
  readonly errorLogFollows: boolean;
}

/** GDS variable 12E1. CICS puts its abend message in the text. */
export interface ErrorLog {
  readonly productSetId?: Uint8Array;
  readonly text: string;
}

export function encodeFmh7({ sense, errorLogFollows }: Fmh7): Uint8Array {
  return concat([FMH7_LENGTH, FMH_TYPE], u32("the sense code", sense), [bit(errorLogFollows, 0x80)]);
}

/** Reads the header at the start of an RU. What follows it starts at FMH7_LENGTH. */
export function decodeFmh7(ru: Uint8Array): Fmh7 {
  const cursor = new Cursor(ru, "FMH-7", Sense.FMH_LENGTH_ERROR);
  const length = cursor.u8();
  if (cursor.u8() !== FMH_TYPE) throw new FormatError(Sense.INVALID_FMH, "the header is not a single FMH-7");
  if (length !== FMH7_LENGTH) throw cursor.error(`the length is ${length}, not ${FMH7_LENGTH}`, 0);
  return { sense: cursor.u32(), errorLogFollows: (cursor.u8() & 0x80) !== 0 };
}

/** The whole variable, with its length and id. */
export function encodeErrorLog({ productSetId = EMPTY, text }: ErrorLog): Uint8Array {
  const parts = [productSetId, cp037.encode(text)];
  const data = concat(...parts.flatMap((part) => [u16("the length of an error log field", part.length + 2), part]));
  return encodeVariable(GdsId.ERROR_LOG, data);
}

export function decodeErrorLog({ id, data }: GdsVariable): ErrorLog {
  if (id !== GdsId.ERROR_LOG) throw new FormatError(Sense.RU_DATA_ERROR, "the variable is not an error log");
  const cursor = new Cursor(data, "error log", Sense.RU_DATA_ERROR);
  const productSetId = cursor.take(cursor.u16() - 2);
  return { productSetId, text: cursor.done ? "" : cp037.decode(cursor.take(cursor.u16() - 2)) };
}
