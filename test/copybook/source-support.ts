import { readEntries } from "../../src/copybook/entries/read.ts";

export const indented = (...lines) => lines.map((line) => `       ${line}\n`).join("");
export const read = (text, options = {}) => readEntries({ text, file: "test.cpy" }, options);

/** Entries without their places, so that two spellings of one copybook compare equal. */
export const meaning = (entries) =>
  JSON.parse(JSON.stringify(entries, (key, value) => (key === "place" || key === "comments" ? undefined : value)));

export const summary = (entries) =>
  entries.map(({ level, name, picture }) => [level, name ?? "FILLER", picture?.value].join(" ").trim());

export function failure(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}
