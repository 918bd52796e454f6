import type { FailureData } from "../../base/failure.ts";
import type { Connector } from "../interface.ts";

// Each method is a POST to its path. The request is one frame of its argument, and the response one of an Answer.

export const METHODS = [
  "link",
  "startCall",
  "awaitCall",
  "openLuw",
  "controlLuw",
  "inquire",
  "addTerminal",
  "stepTerminal",
  "controlTerminal",
  "systems",
] as const satisfies (keyof Connector)[];
export type Method = (typeof METHODS)[number];

export function pathOf(method: Method): string {
  return `/connector/1/${method}`;
}

export type Answer =
  | { readonly result?: unknown }
  | { readonly failure: FailureData }
  | { readonly lost: { readonly mayHaveActed: boolean } };

/** A full channel, with room for the rest of the request. */
export const MAX_FRAME = 6 * 1024 * 1024;
