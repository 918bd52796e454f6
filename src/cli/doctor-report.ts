import type { Step } from "../connector/doctor/walk.ts";

const MARKS = { ok: "ok", failed: "FAILED", skipped: "skipped", "not-reached": "not reached" } as const;
const MARK_WIDTH = 13;
const STEP_WIDTH = 9;

export function isSound(steps: readonly Step[]): boolean {
  return steps.every(({ status }) => status === "ok" || status === "skipped");
}

/** A line for each step, and below one that failed, its sense code and what to check. */
export function stepLines(steps: readonly Step[]): string[] {
  const below = " ".repeat(MARK_WIDTH + STEP_WIDTH);
  return steps
    .flatMap(({ step, program, transaction, status, detail, sense, senseMeaning, check = [] }) => {
      const subject = program && `${program} under ${transaction}`;
      const text = [subject ?? [], detail ?? []].flat().join(": ");
      return [
        `${MARKS[status].padEnd(MARK_WIDTH)}${step.padEnd(STEP_WIDTH)}${text}`,
        ...(sense ? [`${below}Sense ${sense}: ${senseMeaning}`] : []),
        ...(check.length > 0 ? [`${below}Check:`, ...check.map((each) => `${below}- ${each}`)] : []),
      ];
    })
    .map((line) => `  ${printable(line)}`.trimEnd());
}

/** A host's own text must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
