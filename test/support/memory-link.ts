import type { Link, LinkListener } from "../../src/sna/link.ts";

/** One end of a link in memory. PIUs arrive in order, in a later microtask. */
export class MemoryLink implements Link {
  readonly partnerCpName = undefined;
  /** Every PIU that this end has sent. */
  readonly sent: Uint8Array[] = [];
  partner!: MemoryLink;
  downReason: string | undefined;
  private listener: LinkListener | undefined;
  private readonly arriving: (Uint8Array | string)[] = [];
  private held = false;
  private heardDown = false;

  constructor(
    readonly role: "primary" | "secondary",
    readonly maxSendPiu: number,
  ) {}

  listen(listener: LinkListener) {
    this.listener = listener;
    this.deliver();
  }

  send(piu: Uint8Array) {
    if (this.downReason !== undefined) return;
    if (piu.length > this.maxSendPiu) throw new Error(`a PIU of ${piu.length} bytes is too long for the link`);
    this.sent.push(piu);
    this.partner.arrive(piu);
  }

  close(reason: string) {
    for (const end of [this, this.partner]) {
      end.downReason ??= reason;
      end.arrive(reason);
    }
  }

  /** Keeps back what arrives at this end, until `release`. */
  hold() {
    this.held = true;
  }

  release() {
    this.held = false;
    this.deliver();
  }

  /** Delivers at most `count` of the PIUs that have arrived, held or not. */
  deliver(count = Number.POSITIVE_INFINITY) {
    if (!this.listener) return;
    for (const next of this.arriving.splice(0, count)) {
      if (this.heardDown) return;
      this.heardDown = typeof next === "string";
      if (typeof next === "string") this.listener.down(next);
      else this.listener.piu(next);
    }
  }

  private arrive(next: Uint8Array | string) {
    if (this.arriving.push(next) === 1) queueMicrotask(() => this.held || this.deliver());
  }
}

export function memoryLinks(maxPiu = 65_535): [MemoryLink, MemoryLink] {
  const primary = new MemoryLink("primary", maxPiu);
  const secondary = new MemoryLink("secondary", maxPiu);
  primary.partner = secondary;
  secondary.partner = primary;
  return [primary, secondary];
}

/** Waits until links in memory have nothing more to deliver. */
export function quiet() {
  return new Promise<void>((resolve) => setImmediate(resolve));
}
