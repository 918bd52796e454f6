import { UserError } from "../base/user-error.ts";
import type { CodePage } from "./code-page.ts";
import { mixedPage } from "./mixed.ts";
import { singleBytePage } from "./single-byte.ts";
import { SINGLE_BYTE_TABLES } from "./single-byte-tables.ts";

export {
  type CodePage,
  type Conversion,
  InvalidTextError,
  MISSING_CHARACTER,
  MissingCharacterError,
  NO_ROOM,
} from "./code-page.ts";
export { compose } from "./compose.ts";

const MIXED = ["930", "933", "935", "937", "939"];
const NAMES = [...SINGLE_BYTE_TABLES.map(({ name }) => name), ...MIXED].sort((a, b) => Number(a) - Number(b));
const LATIN_1 = /^(?:(?:us-)?ascii|latin[-_ ]?1|iso[-_ ]?8859[-_ ]?1)$/i;
const NUMBERED = /^(?:cp|ibm|ccsid|windows)?[-_ ]?(\d+)$/i;

const built = new Map<string | number, CodePage>();

/** Finds a code page by any usual spelling: 037, 37, cp037, IBM-037. Builds it on first use. */
export function codePage(spelling: string | number): CodePage {
  return built.get(spelling) ?? build(nameOf(String(spelling)));
}

function nameOf(spelling: string): string {
  const trimmed = spelling.trim();
  const number = LATIN_1.test(trimmed) ? 819 : Number(NUMBERED.exec(trimmed)?.[1]);
  const name = NAMES.find((each) => Number(each) === number);
  if (name) return name;
  throw new UserError(`unknown code page ${JSON.stringify(spelling)}; the code pages are ${NAMES.join(", ")}`);
}

function build(name: string): CodePage {
  const page = built.get(name) ?? (MIXED.includes(name) ? mixedPage(name) : singleBytePage(name));
  built.set(name, page);
  return page;
}

/** The page of SNA's own names, whatever the host's data uses. */
export const cp037: CodePage = codePage("037");

/** For text that is EBCDIC even where the host's data is ASCII, such as a 3270 data stream. */
export function ebcdicPage(page: CodePage): CodePage {
  return page.ascii ? cp037 : page;
}
