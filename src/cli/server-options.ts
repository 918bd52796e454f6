import { dirname, resolve } from "node:path";

export interface ServerOptions {
  readonly config: string;
  readonly port: number;
  readonly host: string;
  readonly data?: string;
}

export function dataFolder({ config, data }: ServerOptions): string {
  return data ? resolve(data) : resolve(dirname(config), ".hostlink");
}
