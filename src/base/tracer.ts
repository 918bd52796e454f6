/** Records the TCP connections of host links. */
export interface Tracer {
  /** `opener` is the side that connected. */
  connection(local: Endpoint, remote: Endpoint, opener: "local" | "remote"): Tap;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Whoever calls it has blanked every password in the bytes, without changing their length. */
export interface Tap {
  sent(bytes: Uint8Array): void;
  received(bytes: Uint8Array): void;
  close(): void;
}
