import { parseCopybook } from "../../src/copybook/index.ts";

export const fixed = (...lines) => lines.map((line) => `       ${line}\n`).join("");
export const record = (...lines) => parseCopybook(fixed("01 REC.", ...lines));
export const field = (clauses) => record(`05 F ${clauses}.`);
export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const bytes = (text) => Buffer.from(text, "hex");

export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}
