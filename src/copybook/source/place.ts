import { type Place, SourceError } from "../../base/user-error.ts";

export interface SourcePlace extends Place {
  readonly sourceLine: string;
}

export function refuse(place: SourcePlace, reason: string): never {
  throw new SourceError(place, reason, place.sourceLine);
}
