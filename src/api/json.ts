import { findLoss } from "../base/exact-json.ts";
import { messageOf } from "../base/user-error.ts";
import { invalidRequest, malformedRequest } from "./problem.ts";

export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The engine's message may quote the body, which may hold a secret.
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    throw malformedRequest(`The body is not valid JSON${position ? `, at character ${Number(position) + 1}` : ""}.`);
  }
  const loss = findLoss(text, value);
  if (loss) throw invalidRequest([loss]);
  return value;
}
