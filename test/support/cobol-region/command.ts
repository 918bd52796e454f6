import { Abend, Condition } from "./conditions.ts";
import type { Outcome } from "./eib.ts";
import type { Argument, LinkLevel } from "./link-level.ts";
import { NAME_LENGTHS } from "./syntax.ts";
import type { Frame, Task } from "./task.ts";

export type Handlers = Record<string, (command: Command, task: Task, frame: Frame) => unknown>;

const HALFWORDS = new Set(["LENGTH", "MAXLENGTH", "S"]);
/** The size of the translator's temporaries, which hold literals and LENGTH OF. */
const TEMPORARY = 8;

/** One call from a program, with its arguments by name. A plain Error means that the program is wrong. */
export class Command {
  readonly outcome: Outcome = {};
  private readonly options = new Map<string, Argument | undefined>();

  /** An option that ends in = takes the next of `args`. */
  constructor(
    readonly level: LinkLevel,
    readonly verb: string,
    options: string[],
    args: Argument[],
  ) {
    const expected = options.filter((option) => option.endsWith("=")).length;
    if (args.length !== expected) throw new Error(`${verb} takes ${expected} arguments, not ${args.length}`);
    const rest = [...args];
    for (const option of options)
      this.options.set(option.replace("=", ""), option.endsWith("=") ? rest.shift() : undefined);
  }

  has(option: string) {
    return this.options.has(option);
  }

  /** The first of these options that is there. */
  either(...options: string[]) {
    return options.find((option) => this.has(option));
  }

  argument(option: string) {
    const argument = this.options.get(option);
    if (!argument) throw new Error(`${this.verb} needs ${option}`);
    return argument;
  }

  number(option: string) {
    return this.word(option).value;
  }

  name(option: string) {
    return this.nameField(option).inline.toString("latin1", 0, NAME_LENGTHS[option]).replace(/ +$/, "");
  }

  async bytes(option: string, length: number) {
    const data = await this.level.read(this.argument(option), length);
    if (!data) throw new Abend("ASRA", false);
    return data;
  }

  /** The length of a data area: as given, or else its size. */
  lengthOf(area: string, option = this.either("LENGTH", "FLENGTH")) {
    return option ? this.number(option) : this.argument(area).size;
  }

  async from(area = "FROM") {
    const length = this.lengthOf(area);
    if (length < 0) throw new Condition("LENGERR");
    return this.bytes(area, length);
  }

  /** Fills INTO with what fits, and gives the true length. */
  into(data: Buffer, lengerrResp2: number) {
    const room = Math.max(0, this.lengthOf("INTO"));
    this.setBytes("INTO", data.subarray(0, room));
    this.setNumber(this.either("LENGTH", "FLENGTH"), data.length);
    if (data.length > room) throw new Condition("LENGERR", lengerrResp2);
  }

  setBytes(option: string, data: Uint8Array) {
    this.level.write(this.argument(option), data);
  }

  setNumber(option: string | undefined, value: number) {
    if (option && this.has(option)) this.level.setNumber(this.word(option), value);
  }

  setName(option: string, name = "") {
    if (!this.has(option)) return;
    this.level.write(this.nameField(option), Buffer.from(name.padEnd(NAME_LENGTHS[option]), "latin1"));
  }

  private word(option: string) {
    const argument = this.argument(option);
    const size = HALFWORDS.has(option) ? 2 : 4;
    if (argument.binary && [size, TEMPORARY].includes(argument.size)) return argument;
    throw new Error(`${option} of ${this.verb} must be a binary field of ${size} bytes`);
  }

  private nameField(option: string) {
    const argument = this.argument(option);
    if (argument.size >= NAME_LENGTHS[option]) return argument;
    throw new Error(`${option} of ${this.verb} must have ${NAME_LENGTHS[option]} bytes`);
  }
}
