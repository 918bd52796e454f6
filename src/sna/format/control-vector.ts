import { Cursor, concat, encodeName, field, inRange, MAX_QUALIFIED_NAME } from "./fields.ts";
import { Sense } from "./sense.ts";

export const VectorKey = { CLASS_OF_SERVICE: 0x2c, PCID: 0x60 } as const;

/** An extension at the end of a BIND or UNBIND. */
export interface ControlVector {
  readonly key: number;
  readonly data: Uint8Array;
}

export function encodeControlVectors(vectors: readonly ControlVector[]): Uint8Array {
  return concat(...vectors.flatMap(({ key, data }) => [[key], field("a control vector", data)]));
}

export function readControlVectors(cursor: Cursor): ControlVector[] {
  const vectors: ControlVector[] = [];
  while (!cursor.done) vectors.push({ key: cursor.u8(), data: cursor.field().rest() });
  return vectors;
}

/** The procedure correlation id, which names a session throughout the network. */
export interface Pcid {
  readonly id: Uint8Array;
  readonly cpName: string;
}

const PCID_LENGTH = 8;

export function encodePcid({ id, cpName }: Pcid): ControlVector {
  inRange("the length of the PCID", id.length, PCID_LENGTH, PCID_LENGTH);
  const name = encodeName("the CP name", cpName, MAX_QUALIFIED_NAME);
  return { key: VectorKey.PCID, data: concat(id, field("the CP name", name)) };
}

export function decodePcid(vector: ControlVector): Pcid {
  const cursor = new Cursor(vector.data, "control vector 60", Sense.RU_DATA_ERROR);
  return { id: cursor.take(PCID_LENGTH), cpName: cursor.field().name() };
}
