import type { Stream } from "../../agent/stream.ts";
import { codePage, cp037 } from "../../ebcdic/index.ts";

const MAX_TEXT = 200;
const TEXT_MS = 500;

/**
 * What a listener's refusal says, or undefined if the bytes are not one. `first` has already been taken from the stream.
 * The text has no length and ends with the connection, so the stream is closed after a refusal.
 */
export async function readRefusal(stream: Stream, first: Uint8Array): Promise<string | undefined> {
  if (first.length > 0 && first.every((byte) => byte === 0)) return "it answered with zeros";
  const page = [cp037, codePage(819)].find((each) => each.decode(first.subarray(0, 3)) === "EZY");
  if (!page) return undefined;
  const timer = setTimeout(() => stream.destroy(), TEXT_MS);
  await stream.fill(MAX_TEXT - first.length);
  clearTimeout(timer);
  stream.destroy();
  const text = page.decode(Buffer.concat([first, stream.unread]).subarray(0, MAX_TEXT));
  return text.replace(/[^!-~]+/g, " ").trim();
}
