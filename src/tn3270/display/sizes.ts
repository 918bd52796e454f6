import { UserError } from "../../base/user-error.ts";
import { MODEL } from "../screen.ts";
import type { Size } from "./buffer.ts";

/** Erase/Write selects the first, and Erase/Write Alternate the second. */
export interface Sizes {
  readonly standard: Size;
  readonly alternate: Size;
}

const MODEL_2: Size = { rows: 24, cols: 80 };
const LARGER: Readonly<Record<string, Size>> = {
  3: { rows: 32, cols: 80 },
  4: { rows: 43, cols: 80 },
  5: { rows: 27, cols: 132 },
};

export function modelSizes(model: string): Sizes {
  if (!MODEL.test(model)) throw new UserError(`${JSON.stringify(model)} is not a 3278 or 3279 of model 2 to 5`);
  return { standard: MODEL_2, alternate: LARGER[model.charAt("IBM-3278-".length)] ?? MODEL_2 };
}

/** Reads bytes 20 to 24 of a BIND. Sizes that the model cannot show are ignored, as in x3270. */
export function bindSizes(image: Uint8Array, model: Sizes): Sizes {
  if (image[0] !== 0x31 || image.length < 25) return model;
  const [rows = 0, cols = 0, alternateRows = 0, alternateCols = 0, flags = 0] = image.subarray(20, 25);
  const code = flags & 0x7f;
  if (code === 0x00 || code === 0x02) return { standard: MODEL_2, alternate: MODEL_2 };
  if (code !== 0x7e && code !== 0x7f) return model;
  const standard = { rows, cols };
  const alternate = code === 0x7e ? standard : { rows: alternateRows, cols: alternateCols };
  return fits(standard, model.alternate) && fits(alternate, model.alternate) ? { standard, alternate } : model;
}

function fits({ rows, cols }: Size, largest: Size): boolean {
  return rows >= MODEL_2.rows && cols >= MODEL_2.cols && rows <= largest.rows && cols <= largest.cols;
}
