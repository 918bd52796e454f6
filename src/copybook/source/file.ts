import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { decodeText, normalizeText, readBounded } from "../../base/text-file.ts";
import { UserError } from "../../base/user-error.ts";
import { type CodePage, codePage, ebcdicPage, InvalidTextError } from "../../ebcdic/index.ts";

const CARD = 80;
const [NL, LF] = ["\x15", "\x25"];
const EBCDIC_LINE_END = new RegExp(`\r[${NL}${LF}]?|[${NL}${LF}]`);

/** How to read files that are not Unicode. */
export interface Encodings {
  readonly ebcdic: CodePage;
  /** Latin-1 when absent. */
  readonly other?: TextDecoder;
}

/** sourceCodePage is an EBCDIC page, or an encoding of PCs such as windows-1251 or shift_jis. */
export function encodingsOf(sourceCodePage: string | undefined, dataCodePage: string | number = "037"): Encodings {
  const other = sourceCodePage === undefined ? undefined : decoderFor(sourceCodePage);
  const page = codePage(other ? dataCodePage : (sourceCodePage ?? dataCodePage));
  return { ebcdic: ebcdicPage(page), ...(other && { other }) };
}

function decoderFor(name: string): TextDecoder | undefined {
  try {
    return new TextDecoder(String(name).replace(/^(?=125\d$)/, "windows-"), { fatal: true });
  } catch {
    return undefined;
  }
}

export function readSourceFile(path: string, { ebcdic, other }: Encodings): string[] {
  const bytes = readBounded(path);
  if (isEbcdic(bytes)) return ebcdicLines(path, bytes, ebcdic);
  const text = decodeText(path, bytes);
  const latin1 = !isUtf8(bytes) && text === normalizeText(bytes.toString("latin1"));
  if (!latin1) return splitLines(text);
  if (!other) return splitLines(text.replace(/[^\n]+/g, recoverUtf8));
  try {
    return splitLines(other.decode(bytes));
  } catch {
    throw new UserError(`cannot read ${path}: it is not in ${other.encoding}, the sourceCodePage`);
  }
}

/** One line saved in Latin-1 must not garble the other lines of a UTF-8 file. */
function recoverUtf8(line: string): string {
  const bytes = Buffer.from(line, "latin1");
  return isUtf8(bytes) ? bytes.toString() : line;
}

function ebcdicLines(path: string, bytes: Buffer, page: CodePage): string[] {
  // Latin-1 keeps each byte as it is. Lines are decoded one by one, so that a shift state ends with its line.
  const raw = bytes.toString("latin1");
  const ended = EBCDIC_LINE_END.test(raw);
  if (!ended && raw.length > CARD && raw.length % CARD) {
    throw new UserError(`cannot read ${path}: it is EBCDIC with no line ends, but not in ${CARD}-byte records`);
  }
  return (ended ? raw.split(EBCDIC_LINE_END) : cards(raw)).map((line, index) => {
    try {
      return page.decode(Buffer.from(line, "latin1")).replaceAll("\0", " ");
    } catch (error) {
      if (!(error instanceof InvalidTextError)) throw error;
      throw new UserError(
        `cannot read ${path}: line ${index + 1} is not in code page ${page.name}; set sourceCodePage`,
      );
    }
  });
}

export function splitLines(source: string): string[] {
  let text = normalizeText(source)
    .replace(/[\u200b\ufeff]|^\f/gm, "")
    .replaceAll("\0", " ");
  // Where a web page or word processor has indented with non-breaking spaces, those in literals are its work too.
  if (/^\d{0,6} ?\u00a0/m.test(text)) text = text.replaceAll("\u00a0", " ");
  const body = text.replace(/\n$/, "");
  if (body.includes("\n")) return body.split("\n");
  // A conversion from EBCDIC leaves NEL characters, or no line ends at all.
  if (/[\x85\u2028]/.test(body)) return body.split(/[\x85\u2028]/);
  const records = body.length % CARD ? [] : cards(body);
  return records.length > 1 && records.every((card) => /^.{6}[ */dD-]/.test(card)) ? records : [body];
}

function cards(text: string): string[] {
  return text.match(/.{1,80}/gs) ?? [];
}

/** COBOL is full of blanks and digits, and the two families share neither. */
function isEbcdic(bytes: Buffer): boolean {
  let lead = 0;
  for (const byte of bytes) {
    if (byte === 0x40 || (byte >= 0xf0 && byte <= 0xf9)) lead++;
    else if (byte === 0x20 || (byte >= 0x30 && byte <= 0x39)) lead--;
  }
  return lead > 0;
}
