import { isWord, type Token } from "../source/tokens.ts";

const ENVIRONMENT = /^(ENVIRONMENT DIVISION|(CONFIGURATION|INPUT-OUTPUT) SECTION)$/;
const DATA = /^(DATA DIVISION|(FILE|WORKING-STORAGE|LOCAL-STORAGE|LINKAGE) SECTION)$/;
const FOREIGN = /^(SCREEN|REPORT|COMMUNICATION) SECTION$/;

/** Follows a program's headers, and keeps what SPECIAL-NAMES says about data. */
export class Environment {
  decimalComma = false;
  /** Picture symbols that CURRENCY SIGN gives a meaning of the program's own. */
  readonly currencySymbols = new Set<string>();
  /** Whether the sentences now describe records. A copybook has no headers, and starts there. */
  inData = true;

  /** Returns false for a sentence that should be a data description entry. */
  consume(words: Token[]): boolean {
    const header = words.length === 2 ? words.map(({ text }) => text).join(" ") : "";
    if (DATA.test(header)) this.inData = true;
    else if (ENVIRONMENT.test(header) || FOREIGN.test(header)) this.inData = false;
    else if (this.inData) return isWord(words[0], "FD", "SD");
    else this.#readSpecialNames(words);
    return true;
  }

  #readSpecialNames(all: Token[]): void {
    const words = all.filter((word) => !isWord(word, "IS", "SIGN", "WITH", "PICTURE"));
    for (const [at, word] of words.entries()) {
      if (isWord(word, "DECIMAL-POINT")) this.decimalComma = true;
      const sign = words[at + 1];
      if (!isWord(word, "CURRENCY") || sign?.kind !== "string") continue;
      const symbol = isWord(words[at + 2], "SYMBOL") ? words[at + 3] : sign;
      if (symbol && sign.text !== "$") this.currencySymbols.add(symbol.text.toUpperCase());
    }
  }
}
