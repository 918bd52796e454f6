import { z } from "zod";
import { PASSWORD, USER_ID } from "./credentials.ts";

// Schemas for single values. One that comes from the environment is text, so each also takes its text form.

export function text(pattern?: RegExp, rule?: string): z.ZodType<string> {
  const string = pattern ? z.string().regex(pattern, `must be ${rule}`) : z.string().min(1, "must not be empty");
  return z.preprocess((value) => (typeof value === "number" ? String(value) : value), string);
}

/** A name on the host, which knows capitals only. */
export function hostName(pattern: RegExp, rule: string): z.ZodType<string> {
  return text(pattern, rule).transform((name) => name.toUpperCase());
}

function numberFromText(value: unknown): unknown {
  return typeof value === "string" && /^(\d+(\.\d+)?|0x[\da-f]+)$/i.test(value.trim()) ? Number(value) : value;
}

export function integer(min: number, max: number): z.ZodType<number> {
  const rule = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(numberFromText, z.number().int(rule).min(min, rule).max(max, rule));
}

/** Seconds in the file, milliseconds in the program. */
export function seconds(min: number, max: number): z.ZodType<number> {
  const rule = `must be from ${min} to ${max} seconds`;
  return z.preprocess(numberFromText, z.number().min(min, rule).max(max, rule)).transform((n) => Math.round(n * 1000));
}

export function flag(): z.ZodType<boolean> {
  return z.preprocess(
    (value) => (typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : value),
    z.boolean(),
  );
}

export function oneOrMore(item: z.ZodType<string>): z.ZodType<string[]> {
  return z.preprocess((value) => (typeof value === "string" ? [value] : value), z.array(item));
}

/** A key that picks an alternative by being there. */
export function yes(): z.ZodType<boolean> {
  return flag().refine((value) => value, "must be true");
}

export const programName: z.ZodType<string> = hostName(
  /^[A-Z0-9$@#_-]{1,8}$/i,
  "1 to 8 letters, digits or the signs $ @ # _ -",
);

export const fileName: z.ZodType<string> = programName;

export const transactionId: z.ZodType<string> = text(/^[A-Za-z0-9$@#]{1,4}$/, "1 to 4 letters, digits or $ @ #");

export const userId: z.ZodType<string> = hostName(USER_ID.pattern, USER_ID.rule);

export const password: z.ZodType<string> = text(PASSWORD.pattern, PASSWORD.rule);

export const port: z.ZodType<number> = integer(1, 65_535);
