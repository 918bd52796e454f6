/** The part of pino that we use. Text from callers and hosts goes in `fields`, never in `message`. */
export interface Log {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}
