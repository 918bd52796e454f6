/** A mistake that the user can mend. The command line prints its message alone, with no stack trace. */
export class UserError extends Error {
  override name = "UserError";
}

/** A place in a text file. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A mistake at a known place in a config or copybook. */
export class SourceError extends UserError {
  override name = "SourceError";
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly reason: string;

  constructor(place: Place, reason: string, sourceLine?: string) {
    super(`${place.file}:${place.line}:${place.column}: ${reason}${excerpt(sourceLine, place.column)}`);
    this.file = place.file;
    this.line = place.line;
    this.column = place.column;
    this.reason = reason;
  }
}

const EXCERPT_WIDTH = 160;

function excerpt(sourceLine: string | undefined, column: number): string {
  if (sourceLine === undefined || column > EXCERPT_WIDTH) return "";
  const shown = sourceLine
    .slice(0, EXCERPT_WIDTH)
    .replace(/\p{Cc}/gu, " ")
    .trimEnd();
  return `\n  ${shown}\n  ${" ".repeat(column - 1)}^`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
