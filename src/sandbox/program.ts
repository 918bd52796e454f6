/** The default export of a `module:` program. */
export type Program = (cics: Cics) => void | Promise<void>;

/** The default export of a transaction's module. Its task commits when it returns. */
export type Transaction<State = unknown> = (cics: TerminalCics<State>) => void | Promise<void>;

/** The default export of a file's `seed:` module. It gives the file's first records, in any order. */
export type Seed = (tools: SeedTools) => Records | Promise<Records>;

export type Records = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Bytes of the key's exact length, or text, which is put in the region's code page and padded with blanks. */
export type Key = Uint8Array | string;

export interface CopybookOptions {
  /** The 01 level to use. The default is the first. */
  readonly record?: string;
  /** `camel`, the default, gives `accountId`; `cobol` keeps `ACCOUNT-ID`. */
  readonly names?: "camel" | "cobol";
}

export interface Codec<Fields> {
  /** The most bytes that a record takes. */
  readonly length: number;
  decode(bytes: Uint8Array): Fields;
  encode(value: Partial<Fields>): Uint8Array;
}

export interface SeedTools {
  /** A codec in the region's code page. A relative path starts at the program's or seed's module. */
  copybook<Fields = Record<string, unknown>>(path: string | URL, options?: CopybookOptions): Codec<Fields>;
}

export interface Channel {
  readonly name: string;
  names(): string[];
  get(container: string): Uint8Array | undefined;
  /** Decodes the container in the region's code page. */
  getText(container: string): string | undefined;
  /** Adds or replaces a container. Text makes a CHAR container, and bytes a BIT one. */
  put(container: string, content: Uint8Array | string): void;
  /** False if there was no such container. */
  delete(container: string): boolean;
}

/** Commands run one at a time, in the order of the calls. One that abends never returns. */
export interface Cics extends SeedTools {
  /** The request. Change it in place to reply. */
  readonly commarea: Uint8Array;
  /** Present when the link came with a channel, and the COMMAREA is then empty. */
  readonly channel: Channel | undefined;
  readonly userId: string | undefined;
  readonly transaction: string;
  readonly taskNumber: number;

  /** Sees committed records and this task's own updates. Never waits for a lock. */
  read(file: string, key: Key): Promise<Uint8Array | undefined>;
  /** Locks the key until the next syncpoint, whether or not it has a record. */
  readForUpdate(file: string, key: Key): Promise<Uint8Array | undefined>;
  /** Adds a record. Abends AEIN if its key is taken. */
  write(file: string, record: Uint8Array): Promise<void>;
  /** Replaces a record. Abends AEIP unless `readForUpdate` has just given it. */
  rewrite(file: string, record: Uint8Array): Promise<void>;
  /** Abends AEIM if there is no such record. */
  delete(file: string, key: Key): Promise<void>;
  /** Reads in key order, from the first key at or after `from`, which may be just the start of a key. */
  browse(file: string, from?: Key): AsyncIterable<Uint8Array>;

  /** Runs another program in the same unit of work. It changes the COMMAREA or channel in place. */
  link(program: string, data?: Uint8Array | Channel): Promise<void>;
  /** Ends every link level with a code of 1 to 4 characters. Catching what it throws changes nothing. */
  abend(code: string): never;
  /** Commits the task's updates so far, also those of earlier links, and frees its locks. */
  syncpoint(): Promise<void>;
  /** Backs out the task's updates since the last syncpoint, and frees its locks. */
  rollback(): Promise<void>;
  delay(milliseconds: number): Promise<void>;
}

export interface TerminalCics<State = unknown> extends Cics {
  readonly terminal: Terminal<State>;
}

/** A field of a screen of 24 rows and 80 columns. Its attribute takes the cell before it. */
export interface Field {
  /** Its key in the next input's `fields`. */
  readonly name?: string;
  /** Of its first character, counted from 1. */
  readonly row: number;
  readonly col: number;
  /** The default is the length of the text. Longer text abends AEIV. */
  readonly length?: number;
  /** Control characters show as blanks. */
  readonly text?: string;
  /** The user can type in it. Other fields are protected. */
  readonly input?: boolean;
  readonly numeric?: boolean;
  readonly bright?: boolean;
  readonly hidden?: boolean;
  /** Only models that end in -E get these two. */
  readonly color?: "blue" | "red" | "pink" | "green" | "turquoise" | "yellow" | "white";
  readonly highlight?: "blink" | "reverse" | "underscore";
  /** The cursor starts here. The default is the first input field. */
  readonly cursor?: boolean;
}

/** Replaces the screen. Text makes an unformatted one, and starts on row 2 to leave room for a transaction id. */
export type Output = readonly Field[] | string;

export interface Input {
  /** ENTER, CLEAR, PA1 to PA3 or PF1 to PF24. Absent if the task was started by `start`. */
  readonly key?: string;
  /** The named input fields of the last screen, typed in or not, without trailing blanks. CLEAR and PA keys send none. */
  readonly fields: Readonly<Record<string, string>>;
  /** What was typed, field after field, less any transaction id that started the task. */
  readonly text: string;
  readonly cursor?: { readonly row: number; readonly col: number };
}

export interface Terminal<State = unknown> {
  readonly netname: string;
  /** What started the task. */
  readonly input: Input;
  /** A copy of what `next` or `start` passed to this task. */
  readonly state: State | undefined;
  /** The output leaves at the next `send`, `converse` or `delay`, or else once the task has committed. */
  send(output: Output): Promise<void>;
  /** Sends, and waits for a key. The task keeps its locks meanwhile. */
  converse(output: Output): Promise<Input>;
  /** As RETURN TRANSID: once this task has ended, the next key starts `transaction`. */
  next(transaction: string, state?: State): Promise<void>;
  /** Starts a transaction at this terminal, `delay` milliseconds after this task has committed. */
  start(transaction: string, options?: { readonly delay?: number; readonly state?: State }): Promise<void>;
  /** Prints one job now, on the named printer or else the terminal's own. False if that is not connected. */
  print(text: string, printer?: string): Promise<boolean>;
}
