import { Cursor, concat, u32 } from "./fields.ts";
import { Sense } from "./sense.ts";

/** The RU of a negative response. */
export interface NegativeResponse {
  readonly sense: number;
  /** The first byte of the refused request. It is a request code only in the DFC and SC categories. */
  readonly requestCode?: number;
}

export function encodeNegativeResponse({ sense, requestCode }: NegativeResponse): Uint8Array {
  return concat(u32("the sense code", sense), requestCode === undefined ? [] : [requestCode]);
}

export function decodeNegativeResponse(ru: Uint8Array): NegativeResponse {
  const cursor = new Cursor(ru, "negative response", Sense.RU_LENGTH_ERROR);
  const sense = cursor.u32();
  return cursor.done ? { sense } : { sense, requestCode: cursor.u8() };
}
