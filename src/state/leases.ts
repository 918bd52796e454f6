import type { Key, Table } from "./table.ts";

/** Which connector has each SNA identity. */
export class LeaseItems {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  /** Takes a lease that is free, or renews our own. False if another connector has it. */
  async hold(name: string, holder: string, leaseMs: number, takeLapsed = true): Promise<boolean> {
    const now = Date.now();
    const ifAny = ["absent", { equals: { holder } }, { below: { until: takeLapsed ? now : 1 } }] as const;
    return (await this.#table.write(keyOf(name), { set: { holder, until: now + leaseMs }, ifAny })) !== undefined;
  }

  async release(name: string, holder: string): Promise<void> {
    await this.#table.write(keyOf(name), { set: { until: 0 }, ifAny: [{ equals: { holder } }] });
  }
}

function keyOf(name: string): Key {
  return { pk: `lease#${name}`, sk: "lease" };
}
