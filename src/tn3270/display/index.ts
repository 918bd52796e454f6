import type { CodePage } from "../../ebcdic/index.ts";
import { AID, NO_AID } from "../datastream/codes.ts";
import { InputRefused, type KeyPress, type Screen } from "../screen.ts";
import { DisplayBuffer } from "./buffer.ts";
import { type Characters, charactersOf } from "./characters.ts";
import { CommandRunner, type DisplayState, type WriteResult } from "./commands.ts";
import { FIELD_MODE, readModified } from "./inbound.ts";
import { typeKeyPress, typeText } from "./keyboard.ts";
import type { Device } from "./query.ts";
import { typeRecord } from "./raw-input.ts";
import { render } from "./render.ts";
import { bindSizes, modelSizes, type Sizes } from "./sizes.ts";
import { readSscpInput, writeSscpText } from "./sscp.ts";

export type { WriteResult };

/** A 3270 display and its keyboard. Input that is refused has changed nothing. */
export class Display {
  readonly #characters: Characters;
  readonly #device: Device;
  #sizes: Sizes;
  #state: DisplayState;
  /** In SSCP-LU mode, where the host's text ended and input starts. */
  #sscpStart: number | undefined;

  constructor(model: string, page: CodePage) {
    this.#characters = charactersOf(page);
    this.#sizes = modelSizes(model);
    this.#device = { sizes: this.#sizes, color: model.startsWith("IBM-3279"), codePage: this.#characters.name };
    const buffer = new DisplayBuffer(this.#sizes.standard);
    this.#state = { buffer, replyMode: FIELD_MODE, aid: NO_AID, locked: false, inhibited: true };
  }

  /** After a key, until the host restores the keyboard. At first and after a query, BIND or UNBIND, until it writes. */
  get locked(): boolean {
    return this.#state.locked || this.#state.inhibited;
  }

  set locked(locked: boolean) {
    this.#state.locked = locked;
    if (locked) return;
    this.#state.inhibited = false;
    this.#state.aid = NO_AID;
  }

  /** Input now goes as SSCP-LU data. */
  get inSscpMode(): boolean {
    return this.#sscpStart !== undefined;
  }

  bind(image: Uint8Array): void {
    this.#reset(bindSizes(image, this.#device.sizes));
  }

  unbind(): void {
    this.#reset(this.#device.sizes);
  }

  /**
   * Takes one 3270 record. Throws DataStreamError; as on a real terminal, what came before the fault has then been
   * written, unless that could show hidden data.
   */
  write(record: Uint8Array): WriteResult {
    const runner = new CommandRunner(record, this.#state, this.#device, this.#sizes);
    try {
      const result = runner.run();
      this.#keep(runner);
      return result;
    } catch (error) {
      if (runner.wroteScreen && !runner.mayExpose) this.#keep(runner);
      throw error;
    }
  }

  writeSscp(text: Uint8Array): void {
    if (!this.inSscpMode) this.#reset(this.#sizes);
    const { buffer } = this.#state;
    writeSscpText(buffer, text);
    this.#sscpStart = buffer.cursor;
    this.locked = false;
  }

  get size(): Pick<Screen, "rows" | "cols"> {
    const { rows, cols } = this.#state.buffer;
    return { rows, cols };
  }

  screen(): Screen {
    return render(this.#state.buffer, this.#characters);
  }

  /** Gives the inbound record, or the SSCP-LU text. Throws InputRefused. */
  press(press: KeyPress): Uint8Array {
    const buffer = this.#state.buffer.copy();
    const aid = typeKeyPress(buffer, press, this.#characters, this.#sscpStart);
    return this.#send(buffer, aid, this.#sscpStart, "/fields");
  }

  /** Clears the screen, types at its first cell and presses ENTER. */
  enterText(text: string): Uint8Array {
    const buffer = new DisplayBuffer(this.#state.buffer);
    const reason = typeText(buffer, 0, text, this.#characters);
    if (reason) throw new InputRefused([{ pointer: "", reason }]);
    return this.#send(buffer, AID.ENTER as number, this.inSscpMode ? 0 : undefined, "");
  }

  /**
   * Takes an inbound data stream as typing and a key. Gives the record to send, which also has the fields that the
   * host marked as modified: the caller cannot know the hidden ones.
   */
  pressRaw(record: Uint8Array): Uint8Array {
    if (this.inSscpMode) throw new InputRefused([{ pointer: "", reason: "is 3270 data, and the screen is SSCP-LU" }]);
    const buffer = this.#state.buffer.copy();
    return this.#send(buffer, typeRecord(buffer, record, this.#characters), undefined, "");
  }

  #keep(runner: CommandRunner): void {
    this.#state = runner.state;
    if (runner.wroteScreen) this.#sscpStart = undefined;
  }

  #send(typed: DisplayBuffer, aid: number, sscpStart: number | undefined, pointer: string): Uint8Array {
    const buffer = aid === AID.CLEAR ? new DisplayBuffer(typed) : typed;
    const inbound =
      sscpStart === undefined
        ? readModified(buffer, aid, this.#state.replyMode)
        : readSscpInput(buffer, sscpStart, pointer);
    this.#state = { ...this.#state, buffer, aid, locked: true };
    this.#sscpStart = sscpStart;
    return inbound;
  }

  #reset(sizes: Sizes): void {
    this.#sizes = sizes;
    this.#sscpStart = undefined;
    const buffer = new DisplayBuffer(sizes.standard);
    this.#state = { ...this.#state, buffer, replyMode: FIELD_MODE, aid: NO_AID, inhibited: true };
  }
}
