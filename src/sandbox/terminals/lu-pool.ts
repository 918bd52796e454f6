import { MODEL } from "../../tn3270/screen.ts";
import { PRINTER } from "../../tn3270/telnet/codes.ts";

const MAX_LUS = 10_000;
const MAX_NUMBER = 99_999;
const LU_NAME = /^[A-Z$@#][A-Z0-9$@#]{0,7}$/;
const POOL_PRINTER = /^SBP\d{5}$/;

interface LuRequest {
  readonly deviceType: string;
  readonly luName?: string;
  readonly associate?: string;
}

type Assignment = { luName: string } | { refuse: "in-use" | "unknown-name" | "bad-associate" | "bad-device" };

/** The LUs in use. As with autoinstall, a device may bring any name. The pool has SBT00001, its printer SBP00001, and so on. */
export class LuPool {
  /** Each LU, with its partner printer's name if it is a terminal. */
  readonly #inUse = new Map<string, string | undefined>();
  readonly #partners = new Set<string>();
  #number = 0;

  assign({ deviceType, luName, associate }: LuRequest): Assignment {
    const isPrinter = deviceType === PRINTER;
    if (!isPrinter && !MODEL.test(deviceType) && deviceType !== "IBM-DYNAMIC") return { refuse: "bad-device" };
    let name = luName?.toUpperCase();
    if (associate !== undefined) {
      name = isPrinter ? this.printerOf(associate.toUpperCase()) : undefined;
      if (name === undefined) return { refuse: "bad-associate" };
    } else if (name !== undefined && (!LU_NAME.test(name) || POOL_PRINTER.test(name))) {
      return { refuse: "unknown-name" };
    }
    if (this.#inUse.size >= MAX_LUS || (name !== undefined && this.#inUse.has(name))) return { refuse: "in-use" };

    if (isPrinter) {
      name ??= this.#freePair().printer;
      this.#inUse.set(name, undefined);
    } else {
      const { terminal, printer } = this.#freePair();
      name ??= terminal;
      this.#inUse.set(name, printer);
      this.#partners.add(printer);
    }
    return { luName: name };
  }

  release(luName: string): void {
    this.#partners.delete(this.printerOf(luName) ?? "");
    this.#inUse.delete(luName);
  }

  printerOf(terminal: string): string | undefined {
    return this.#inUse.get(terminal);
  }

  /** A printer that outlives its terminal must not get a later terminal's jobs. */
  #freePair(): { terminal: string; printer: string } {
    for (;;) {
      this.#number = (this.#number % MAX_NUMBER) + 1;
      const digits = String(this.#number).padStart(5, "0");
      const [terminal, printer] = [`SBT${digits}`, `SBP${digits}`];
      if (!this.#inUse.has(terminal) && !this.#inUse.has(printer) && !this.#partners.has(printer)) {
        return { terminal, printer };
      }
    }
  }
}
