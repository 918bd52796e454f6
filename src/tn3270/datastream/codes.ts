/** The SNA code of each command. */
export const COMMAND = {
  write: 0xf1,
  eraseWrite: 0xf5,
  eraseWriteAlternate: 0x7e,
  eraseAllUnprotected: 0x6f,
  readBuffer: 0xf2,
  readModified: 0xf6,
  readModifiedAll: 0x6e,
  writeStructuredField: 0xf3,
  noOperation: 0x03,
} as const;

const CHANNEL_COMMANDS: Readonly<Record<number, number>> = {
  1: COMMAND.write,
  2: COMMAND.readBuffer,
  5: COMMAND.eraseWrite,
  6: COMMAND.readModified,
  13: COMMAND.eraseWriteAlternate,
  14: COMMAND.readModifiedAll,
  15: COMMAND.eraseAllUnprotected,
  17: COMMAND.writeStructuredField,
};

/** Hosts also use the codes of a channel-attached terminal. Gives the SNA code for either. */
export function commandOf(byte: number): number {
  return CHANNEL_COMMANDS[byte] ?? byte;
}

/** Bits of the write control character. */
export const WCC = { reset: 0x40, startPrinter: 0x08, alarm: 0x04, restore: 0x02, resetModified: 0x01 } as const;

export const ORDER = {
  PT: 0x05,
  GE: 0x08,
  SBA: 0x11,
  EUA: 0x12,
  IC: 0x13,
  SF: 0x1d,
  SA: 0x28,
  SFE: 0x29,
  MF: 0x2c,
  RA: 0x3c,
} as const;

/** Format controls, which take a cell like a character. */
export const CONTROL = {
  NUL: 0x00,
  FF: 0x0c,
  CR: 0x0d,
  SO: 0x0e,
  SI: 0x0f,
  NL: 0x15,
  EM: 0x19,
  DUP: 0x1c,
  FM: 0x1e,
  LF: 0x25,
  SUB: 0x3f,
  EO: 0xff,
} as const;

/** Bits of a field attribute. `intensified` and `hidden` are values of the two `display` bits. */
export const ATTRIBUTE = {
  protected: 0x20,
  numeric: 0x10,
  display: 0x0c,
  intensified: 0x08,
  hidden: 0x0c,
  modified: 0x01,
} as const;

/** The types in the pairs of SFE, MF and SA. */
export const ATTRIBUTE_TYPE = {
  all: 0x00,
  highlight: 0x41,
  color: 0x42,
  characterSet: 0x43,
  field: 0xc0,
} as const;

export const COLORS: Readonly<Record<number, string>> = Object.fromEntries(
  "neutral-black blue red pink green turquoise yellow neutral-white black deep-blue orange purple pale-green pale-turquoise grey white"
    .split(" ")
    .map((name, index) => [0xf0 + index, name]),
);

export const HIGHLIGHTS: Readonly<Record<number, string>> = Object.fromEntries([
  [0xf1, "blink"],
  [0xf2, "reverse"],
  [0xf4, "underscore"],
  [0xf8, "intensify"],
]);

const PF_AIDS = [
  0xf1, 0xf2, 0xf3, 0xf4, 0xf5, 0xf6, 0xf7, 0xf8, 0xf9, 0x7a, 0x7b, 0x7c, 0xc1, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xc7,
  0xc8, 0xc9, 0x4a, 0x4b, 0x4c,
];

/** The attention identifier of each key in AID_KEYS. */
export const AID: Readonly<Record<string, number>> = {
  ENTER: 0x7d,
  CLEAR: 0x6d,
  PA1: 0x6c,
  PA2: 0x6e,
  PA3: 0x6b,
  ...Object.fromEntries(PF_AIDS.map((aid, index) => [`PF${index + 1}`, aid])),
};

export const NO_AID = 0x60;
export const READ_PARTITION_AID = 0x61;
export const STRUCTURED_FIELD_AID = 0x88;

/** These keys send their AID and nothing else. */
export function isShortRead(aid: number): boolean {
  return aid === AID.CLEAR || aid === AID.PA1 || aid === AID.PA2 || aid === AID.PA3;
}
