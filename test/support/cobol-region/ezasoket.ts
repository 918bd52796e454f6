import type { Socket } from "node:net";
import { Command } from "./command.ts";
import type { Argument, LinkLevel } from "./link-level.ts";

/** The listener's number for the socket, and the task's, which is not the same. */
export const GIVEN_SOCKET = 5;
const TAKEN_SOCKET = 1;
export const LISTENER_ID = "CICSTEST0000021L";
const [EBADF, EINVAL, EPIPE, ECONNRESET] = [9, 22, 32, 54];

const PARAMETERS: Record<string, string> = {
  TAKESOCKET: "S CLIENT",
  SELECT: "MAXSOC TIMEOUT RSNDMSK WSNDMSK ESNDMSK RRETMSK WRETMSK ERETMSK",
  RECV: "S FLAGS NBYTE BUF",
  WRITE: "S NBYTE BUF",
  SHUTDOWN: "S HOW",
  CLOSE: "S",
};

const fewerThan = (asked: number) => (asked > 1 ? asked - Math.ceil(asked / 8) : asked);

/** The connection that the listener gives to a task. */
export class GivenSocket {
  private state: "given" | "taken" | "closed" = "given";
  private readonly chunks: Buffer[] = [];
  private ended = false;
  private reset = false;
  private wake = () => {};

  constructor(private readonly socket: Socket) {
    const on = (event: string, note: (chunk: Buffer) => unknown) =>
      socket.on(event, (chunk) => {
        note(chunk);
        this.wake();
      });
    on("data", (chunk) => this.chunks.push(chunk));
    on("error", () => (this.reset = true));
    for (const event of ["end", "close"]) on(event, () => (this.ended = true));
  }

  /** Takes up to `length` bytes, once there are any or the partner has closed. */
  async read(length: number) {
    await this.readable();
    const chunk = this.chunks.shift() ?? Buffer.alloc(0);
    if (chunk.length > length) this.chunks.unshift(chunk.subarray(length));
    return chunk.subarray(0, length);
  }

  close() {
    this.state = "closed";
    this.socket.destroySoon();
  }

  async call(level: LinkLevel, [first, ...args]: Argument[]) {
    const verb = first.inline.toString("latin1").trimEnd();
    if (first.size !== 16 || !PARAMETERS[verb]) throw new Error(`EZASOKET has no 16-byte function ${verb}`);
    const names = `${PARAMETERS[verb]} ERRNO RETCODE`.split(" ").map((name) => `${name}=`);
    const command = new Command(level, verb, names, args);
    const result = await this.perform(command);
    if (result < 0) command.setNumber("ERRNO", -result);
    command.setNumber("RETCODE", Math.max(result, -1));
  }

  /** RETCODE, or minus ERRNO. */
  private perform(command: Command) {
    if (command.verb === "TAKESOCKET") return this.take(command);
    if (this.state !== "taken") return -EBADF;
    if (command.verb === "SELECT") return this.select(command);
    if (command.number("S") !== TAKEN_SOCKET) return -EBADF;
    if (command.verb === "RECV") return this.recv(command);
    if (command.verb === "WRITE") return this.write(command);
    if (command.verb === "CLOSE") this.close();
    else if (command.number("HOW") > 0) this.socket.end();
    return 0;
  }

  private async take(command: Command) {
    const client = await command.bytes("CLIENT", 40);
    if (this.state !== "given" || command.number("S") !== GIVEN_SOCKET) return -EBADF;
    if (![2, 19].includes(client.readUInt32BE()) || client.toString("latin1", 4, 20) !== LISTENER_ID) return -EINVAL;
    this.state = "taken";
    return TAKEN_SOCKET;
  }

  private async select(command: Command) {
    const timeout = await command.bytes("TIMEOUT", 8);
    const bit = command.number("MAXSOC") > TAKEN_SOCKET ? 1 << TAKEN_SOCKET : 0;
    const asked = async (mask: string) => (await command.bytes(mask, 4)).readUInt32BE() & bit;
    const [read, write] = [await asked("RSNDMSK"), await asked("WSNDMSK")];
    const ms = timeout.readInt32BE(0) * 1000 + timeout.readInt32BE(4) / 1000;
    const readable = (await this.readable(write ? 0 : ms)) ? read : 0;
    for (const [mask, bits] of Object.entries({ RRETMSK: readable, WRETMSK: write, ERETMSK: 0 })) {
      command.setBytes(mask, Uint8Array.of(0, 0, 0, bits));
    }
    return Math.sign(readable) + Math.sign(write);
  }

  private async recv(command: Command) {
    if (command.number("FLAGS") !== 0 || command.number("NBYTE") < 1) return -EINVAL;
    const data = await this.read(fewerThan(command.number("NBYTE")));
    command.setBytes("BUF", data);
    return data.length === 0 && this.reset ? -ECONNRESET : data.length;
  }

  private async write(command: Command) {
    if (command.number("NBYTE") < 1) return -EINVAL;
    const data = await command.bytes("BUF", fewerThan(command.number("NBYTE")));
    if (!this.socket.writable) return -EPIPE;
    this.socket.write(data);
    return data.length;
  }

  /** A negative time is for ever. */
  private async readable(ms = -1) {
    const ready = () => this.chunks.length > 0 || this.ended || this.reset;
    if (ready() || ms === 0) return ready();
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      if (ms > 0) timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1));
    });
    clearTimeout(timer);
    return ready();
  }
}
