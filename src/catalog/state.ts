import type { z } from "zod";
import type { LuwLimits, StateSettings } from "./catalog.ts";
import { section } from "./check.ts";
import { seconds, text } from "./values.ts";

const DAY = 86_400;

export const stateSection: z.ZodType<StateSettings> = section({
  table: text(/^[\w.-]{3,255}$/, "3 to 255 letters, digits or the signs _ . -").optional(),
  endpoint: text()
    .refine((url) => /^https?:\/\//.test(url) && URL.canParse(url), "must be an http or https URL")
    .optional(),
  region: text().optional(),
  retention: seconds(1, 90 * DAY).default(7 * DAY * 1000),
})
  .prefault({})
  .transform(({ retention, ...address }) => ({ ...address, retentionMs: retention }));

export const luwsSection: z.ZodType<LuwLimits> = section({
  idleTimeout: seconds(0.01, 3600).default(60_000),
  timeout: seconds(0.01, DAY).default(300_000),
})
  .prefault({})
  .transform(({ idleTimeout, timeout }) => ({ idleMs: idleTimeout, totalMs: timeout }));
