import { NO_DATA } from "./message.ts";

/** The reason codes of RFC 2166. */
export const HaltReason = { unknown: 1, disconnect: 2, linkError: 3, protocolError: 4, operator: 5 } as const;

const MEANINGS = new Map<number, string>([
  [HaltReason.disconnect, "the station disconnected"],
  [HaltReason.linkError, "link error"],
  [HaltReason.protocolError, "protocol error"],
  [HaltReason.operator, "operator command"],
]);

/** Only between two version 2 peers does a halt carry a reason, then a vendor code. */
export function encodeHalt(reason: number, version: number): Uint8Array {
  return version < 2 ? NO_DATA : Uint8Array.of(0, reason, 0, 0, 0, 0);
}

export function describeHalt(data: Uint8Array): string {
  const meaning = MEANINGS.get(((data[0] ?? 0) << 8) | (data[1] ?? 0));
  return `the partner halted the circuit${meaning ? ` (${meaning})` : ""}`;
}
