import type { CodePage } from "../../ebcdic/index.ts";
import { decodeAddress } from "../../tn3270/datastream/address.ts";
import { AID, CONTROL, isShortRead, ORDER } from "../../tn3270/datastream/codes.ts";
import type { Input } from "../program.ts";
import { COLS, type Painting, ROWS } from "./output.ts";
import { character, SUBSTITUTE } from "./text.ts";

const KEYS = new Map(Object.entries(AID).map(([key, aid]) => [aid, key]));

/** A character may take two bytes, and a field three more. */
const MAX_RECORD = 3 * ROWS * COLS + 3;

/**
 * Reads the answer to `screen`. Gives nothing for a record that no key could have sent from it. Unless a transaction
 * awaits it, that may also be a transaction id from a client that has cleared the screen without telling us.
 */
export function readInput(record: Uint8Array, screen: Painting, page: CodePage, isAwaited: boolean): Input | undefined {
  const [aid = 0] = record;
  const key = KEYS.get(aid);
  if (key === undefined || record.length > MAX_RECORD) return undefined;
  if (isShortRead(aid)) return { key, fields: {}, text: "" };
  if (record.length < 3) return undefined;

  const typed = new Map<number, string>();
  const [unformatted = new Uint8Array(), ...modified] = splitAtAddresses(record.subarray(3));
  if (isAwaited && screen.formatted && unformatted.length > 0) return undefined;
  for (const part of modified) {
    const address = addressIn(part);
    const text = decode(part.subarray(3), page);
    if (part.length < 3 || text.length > (screen.inputs.get(address)?.length ?? -1)) return undefined;
    typed.set(address, text.trimEnd());
  }
  const named = [...screen.inputs].flatMap(([address, { name, text }]) =>
    name === undefined ? [] : [[name, typed.get(address) ?? text.trimEnd()]],
  );
  const cursor = addressIn(record);
  return {
    key,
    fields: Object.fromEntries(named),
    text: typed.size > 0 ? [...typed.values()].join(" ") : withoutEcho(unformatted, screen, page),
    cursor: { row: Math.floor(cursor / COLS) + 1, col: (cursor % COLS) + 1 },
  };
}

/** The address that follows an AID or an order. */
function addressIn([, high = 0, low = 0]: Uint8Array): number {
  return decodeAddress(high, low);
}

/** The first part is what comes before any SBA order. Each of the others starts with one. */
function splitAtAddresses(data: Uint8Array): Uint8Array[] {
  const parts: Uint8Array[] = [];
  let start = 0;
  for (let at = data.indexOf(ORDER.SBA); at >= 0; at = data.indexOf(ORDER.SBA, at + 3)) {
    parts.push(data.subarray(start, at));
    start = at;
  }
  return [...parts, data.subarray(start)];
}

function withoutEcho(data: Uint8Array, { echo = new Uint8Array() }: Painting, page: CodePage): string {
  const [text, shown] = [decode(data, page), decode(echo, page)];
  return (text.endsWith(shown) ? text.slice(0, text.length - shown.length) : text).trimEnd();
}

function decode(data: Uint8Array, page: CodePage): string {
  let text = "";
  for (let at = 0; at < data.length; at++) {
    if (data[at] === ORDER.GE) {
      text += SUBSTITUTE;
      at++;
    } else if (data[at] !== CONTROL.NUL) {
      text += character(data[at] ?? 0, page);
    }
  }
  return text;
}
