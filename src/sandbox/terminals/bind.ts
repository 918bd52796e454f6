import { cp037 } from "../../ebcdic/index.ts";

export const APPLID = "SANDBOX";

const ALTERNATE_SIZES: Readonly<Record<string, readonly number[]>> = { 3: [32, 80], 4: [43, 80], 5: [27, 132] };

/** FM and TS profile 3, with brackets and half-duplex flip-flop, no pacing, and no limit on the size of an RU. */
const SESSION_RULES = [0x31, 0x01, 0x03, 0x03, 0xb1, 0x90, 0x30, 0x80, 0, 0, 0, 0, 0, 0];

/** LU type 2, with a default size of 24 by 80 and the model's alternate size. */
export function displayBind(deviceType: string, extended: boolean): Uint8Array {
  const alternate = ALTERNATE_SIZES[deviceType.split("-")[2] ?? ""] ?? [24, 80];
  return bind([0x02, extended ? 0x80 : 0, 0, 0, 0, 0, 24, 80, ...alternate, 0x7f, 0]);
}

/** LU type 1, which takes SCS. */
export function printerBind(): Uint8Array {
  return bind([0x01, 0, 0, 0, 0xe1, 0, 0, 0, 0, 0, 0, 0]);
}

function bind(presentation: readonly number[]): Uint8Array {
  const [noCryptography, noUserData] = [0, 0];
  return Uint8Array.of(
    ...SESSION_RULES,
    ...presentation,
    noCryptography,
    APPLID.length,
    ...cp037.encode(APPLID),
    noUserData,
  );
}
