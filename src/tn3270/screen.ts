/** Rows and columns count from 1. */
export interface Position {
  readonly row: number;
  readonly col: number;
}

/** What a person would see. Attributes, nulls and non-display fields are blanks. */
export interface Screen {
  readonly rows: number;
  readonly cols: number;
  /** Each row at its full width. */
  readonly text: string[];
  readonly cursor: Position;
  /** In the buffer order of their attributes. An unformatted screen has none. */
  readonly fields: ScreenField[];
  /** Absent unless some characters have a colour or highlighting of their own. */
  readonly runs?: ScreenRun[];
}

/** Adjacent cells whose colour or highlighting overrides their field's. */
export interface ScreenRun extends Position {
  readonly length: number;
  readonly color?: string;
  readonly highlight?: string;
}

/** Its position is that of its first data cell. */
export interface ScreenField extends Position {
  readonly length: number;
  readonly protected: boolean;
  readonly hidden: boolean;
  readonly numeric: boolean;
  readonly modified: boolean;
  readonly intensified: boolean;
  /** Without trailing blanks, and empty if the field is hidden. */
  readonly text: string;
  /** Absent for the default. */
  readonly color?: string;
  readonly highlight?: string;
}

export const MODEL = /^IBM-327[89]-[2-5](-E)?$/;

/** The keys that send an AID. */
export const AID_KEYS: readonly string[] = [
  "ENTER",
  "CLEAR",
  "PA1",
  "PA2",
  "PA3",
  ...Array.from({ length: 24 }, (_, index) => `PF${index + 1}`),
];

/** The keys that send none, and work while the host has the turn. */
export const INTERRUPT_KEYS: readonly string[] = ["ATTN", "SYSREQ", "RESET"];

/** Typing, and then a key. Each text replaces its field from its position on; on an unformatted screen, the rest of it. */
export interface KeyPress {
  readonly key: string;
  readonly fields?: readonly (Position & { readonly text: string })[];
  /** Without it, the cursor stays where the typing left it. */
  readonly cursor?: Position;
}

/** Input that a terminal cannot take. Nothing has changed. A reason never repeats the text. */
export class InputRefused extends Error {
  override name = "InputRefused";
  /** Pointers into the KeyPress, such as /fields/0/text. */
  readonly errors: { readonly pointer: string; readonly reason: string }[];

  constructor(errors: InputRefused["errors"]) {
    super(errors.map(({ pointer, reason }) => `${pointer} ${reason}`).join("; "));
    this.errors = errors;
  }
}

/** A host's record that breaks the rules of its data stream. Its message holds no data. */
export class DataStreamError extends Error {
  override name = "DataStreamError";
  readonly sense: "command-reject" | "operation-check";

  constructor(sense: DataStreamError["sense"], message: string) {
    super(message);
    this.sense = sense;
  }
}
