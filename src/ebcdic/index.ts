import { UserError } from "../base/user-error.ts";
import type { CodePage } from "./code-page.ts";
import { cp037 } from "./cp037.ts";

export { type CodePage, MISSING_CHARACTER, MissingCharacterError, NO_ROOM } from "./code-page.ts";
export { cp037 };

const PAGES = new Map<number, CodePage>([[37, cp037]]);

/** Finds a code page by any usual spelling: 037, 37, cp037, IBM-037. */
export function codePage(name: string | number): CodePage {
  const number = /^(?:cp|ibm|ccsid)?[-_ ]?(\d+)$/i.exec(String(name).trim())?.[1];
  const page = PAGES.get(Number(number));
  if (page) return page;
  const known = [...PAGES.values()].map((each) => each.name).join(", ");
  throw new UserError(`unknown code page ${JSON.stringify(String(name))}; the code pages are ${known}`);
}
