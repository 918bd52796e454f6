// A record descriptor word is a halfword length that counts the word too, then two zero bytes.

export const RDW_LENGTH = 4;

/** The longest variable-length record that z/OS writes without spanning, with its RDW. */
export const MAX_DESCRIBED_LENGTH = 32_760;

/** The length that the RDW at this place gives, or undefined when there is none. */
export function rdwLength(data: Buffer, at: number): number | undefined {
  if (at + RDW_LENGTH > data.length || data.readUInt16BE(at + 2) !== 0) return undefined;
  const length = data.readUInt16BE(at);
  return length >= RDW_LENGTH ? length : undefined;
}

export function withRdw(record: Uint8Array): Uint8Array {
  const described = Buffer.allocUnsafe(RDW_LENGTH + record.length);
  described.writeUInt16BE(described.length, 0);
  described.writeUInt16BE(0, 2);
  described.set(record, RDW_LENGTH);
  return described;
}
