import { UserError } from "../../base/user-error.ts";

export interface SourceOptions {
  /** Folders to search for COPY members, after the including file's own. */
  readonly copyPath?: string[];
  /** The default is to tell from each file. */
  readonly format?: "fixed" | "free";
  /** For files that are not Unicode. The defaults are the data's code page for EBCDIC, and otherwise Latin-1. */
  readonly sourceCodePage?: string;
  /** "comma" for a copybook of programs that have DECIMAL-POINT IS COMMA. */
  readonly decimalPoint?: "period" | "comma";
}

export function checkSourceOptions({ copyPath = [], format = "fixed", decimalPoint = "period" }: SourceOptions): void {
  if (!Array.isArray(copyPath)) throw new UserError("copyPath must be a list of folders");
  if (format !== "fixed" && format !== "free") throw new UserError('format must be "fixed" or "free"');
  if (decimalPoint !== "period" && decimalPoint !== "comma") {
    throw new UserError('decimalPoint must be "period" or "comma"');
  }
}
