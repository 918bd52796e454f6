/**
 * An active link to one adjacent node, after XID negotiation. It carries whole PIUs, in order.
 * Path control sees only this, so another kind of link needs no change above it.
 */
export interface Link {
  /** Our link station's role. It decides the ODAI of the sessions that we bind. */
  readonly role: "primary" | "secondary";
  /** The longest PIU that the partner can receive. */
  readonly maxSendPiu: number;
  readonly partnerCpName: string | undefined;
  /** Call once. PIUs that came before the call are delivered during it. */
  listen(listener: LinkListener): void;
  /** The link keeps `piu`, so the caller must not change it. Does nothing once the link is down. */
  send(piu: Uint8Array): void;
  /** Sends what is queued, then ends the link. The listener hears `down`. */
  close(reason: string): void;
}

export interface LinkListener {
  /** The bytes never change afterwards, so they may be kept. */
  piu(piu: Uint8Array): void;
  /** Called once, whichever side ended the link. */
  down(reason: string): void;
}
