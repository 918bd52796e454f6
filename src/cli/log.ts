import { destination, pino, stdTimeFunctions } from "pino";
import type { Log } from "../base/log.ts";
import { UserError } from "../base/user-error.ts";

const LEVELS = ["info", "warn", "error", "silent"];

/** JSON lines on standard error, so that standard output stays a command's own. */
export function createLog(name: string): Log {
  const level = process.env.HOSTLINK_LOG_LEVEL || "info";
  if (!LEVELS.includes(level)) throw new UserError(`HOSTLINK_LOG_LEVEL must be one of ${LEVELS.join(", ")}`);
  return pino(
    {
      level,
      base: { name },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination(2),
  );
}
