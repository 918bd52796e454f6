import { CONTROL, ORDER } from "../datastream/codes.ts";
import { InputRefused } from "../screen.ts";
import { type DisplayBuffer, ESCAPED } from "./buffer.ts";
import { BLANK } from "./characters.ts";

const MAX_INPUT_BYTES = 255;

/** Writes from the cursor on. SSCP-LU text has no orders, but some hosts send SF, SBA and IC, which are dropped. */
export function writeSscpText(buffer: DisplayBuffer, text: Uint8Array): void {
  const put = (cell: number): void => {
    buffer.put(buffer.cursor, cell, 0);
    buffer.cursor = buffer.next(buffer.cursor);
  };
  for (let i = 0; i < text.length; i++) {
    const byte = text[i] as number;
    if (byte === CONTROL.NL) {
      do put(0);
      while (buffer.cursor % buffer.cols !== 0);
    } else if (byte === ORDER.SF) {
      put(BLANK);
      i++;
    } else if (byte === ORDER.SBA) i += 2;
    else if (byte === ORDER.GE) put(ESCAPED | Math.max(text[++i] ?? 0, BLANK));
    else if (byte !== ORDER.IC) put(byte);
  }
}

/** What stands after the host's text, without nulls. */
export function readSscpInput(buffer: DisplayBuffer, start: number, pointer: string): Uint8Array {
  const input = Uint8Array.from(buffer.cells.subarray(start).filter((cell) => cell !== 0));
  if (input.length <= MAX_INPUT_BYTES) return input;
  throw new InputRefused([{ pointer, reason: `is longer than the ${MAX_INPUT_BYTES} characters of SSCP-LU input` }]);
}
