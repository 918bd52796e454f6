import { type Conversation, SnaError } from "../../../src/sna/index.ts";
import type { Command, Handlers } from "./command.ts";
import { Abend, Condition } from "./conditions.ts";
import type { EibFlag } from "./eib.ts";
import type { Task } from "./task.ts";

const MAX_RECORD = 32_767;
const RTIMOUT_MS = 60_000;
const SESSION_LOST = 0xa000_0100;

/** A mapped conversation at sync level none, as a task's principal facility. */
export class PrincipalFacility {
  private state: "receive" | "send" | "free" | "freed" = "receive";
  /** What NOTRUNCATE kept of a record, and the status that came with it. */
  private rest?: { data: Buffer; status: string };
  /** A SEND without WAIT. */
  private deferred?: () => void;

  constructor(private readonly conversation: Conversation) {}

  async receive(command: Command) {
    this.expect("receive", "send");
    const { data, status } = this.rest ?? (await this.nextRecord());
    const lengthOption = command.either("LENGTH", "FLENGTH");
    const room = Math.max(0, command.lengthOf("INTO", command.either("MAXLENGTH", "MAXFLENGTH") ?? lengthOption));
    const keeps = data.length > room && command.has("NOTRUNCATE");
    command.setBytes("INTO", data.subarray(0, room));
    command.setNumber(lengthOption, keeps ? room : data.length);
    this.rest = keeps ? { data: data.subarray(room), status } : undefined;
    this.state = keeps || status === "none" ? "receive" : status === "send" ? "send" : "free";

    const flags: EibFlag[] = [];
    if (this.state === "receive") flags.push("EIBRECV");
    if (this.state === "free") flags.push("EIBFREE");
    if (data.length === 0) flags.push("EIBNODAT");
    else if (!keeps) flags.push("EIBCOMPL");
    if (data.length > room && !keeps) throw new Condition("LENGERR", 0, { flags });
    command.outcome.flags = flags;
  }

  async send(command: Command) {
    this.expect("send");
    const data = command.has("FROM") ? await command.from() : undefined;
    if (data && data.length > MAX_RECORD) throw new Condition("LENGERR");
    await this.attempt(() => {
      this.sendDeferred();
      this.deferred = () => {
        if (data) this.conversation.send(data);
        if (command.has("LAST")) this.conversation.deallocate();
        else if (command.has("INVITE")) this.conversation.prepareToReceive();
        else if (command.has("WAIT")) this.conversation.flush();
      };
      this.state = command.has("LAST") ? "free" : command.has("INVITE") ? "receive" : "send";
      if (command.has("WAIT")) this.sendDeferred();
    });
  }

  issueAbend() {
    this.expect("receive", "send");
    this.deferred = undefined;
    this.conversation.abend();
    this.state = "free";
  }

  free() {
    this.expect("send", "free");
    this.end();
  }

  /** A rollback cancels a deferred SEND. */
  syncpoint(commit: boolean) {
    if (commit || !this.deferred) return;
    this.deferred = undefined;
    this.state = "send";
  }

  end(abendText?: string) {
    if (this.state === "freed") return;
    try {
      if (!abendText) this.sendDeferred();
      if (abendText || this.state === "receive") this.conversation.abend(abendText);
      else if (this.state === "send") this.conversation.deallocate();
    } catch (error) {
      if (!(error instanceof SnaError)) throw error;
    }
    this.state = "freed";
  }

  private async nextRecord() {
    let timer: NodeJS.Timeout | undefined;
    const { record, status } = await this.attempt(() => {
      this.sendDeferred();
      const timedOut = new Promise<never>((_, reject) => {
        timer = setTimeout(() => reject(new Abend("AZCT")), RTIMOUT_MS);
      });
      return Promise.race([this.conversation.receive(), timedOut]).finally(() => clearTimeout(timer));
    });
    if (record && record.length > MAX_RECORD) throw new Abend("AZCE");
    return { data: Buffer.from(record ?? []), status };
  }

  private sendDeferred() {
    const { deferred } = this;
    this.deferred = undefined;
    deferred?.();
  }

  /** A task hears of a lost partner only here, at its next command on the conversation. */
  private async attempt<Result>(action: () => Result | Promise<Result>) {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof SnaError)) throw error;
      this.state = "free";
      this.conversation.abend();
      const errorCode = error.sense !== undefined && error.sense >>> 16 === 0x0864 ? error.sense : SESSION_LOST;
      throw new Condition("TERMERR", 0, { errorCode, flags: ["EIBERR", "EIBFREE"] });
    }
  }

  private expect(...states: string[]) {
    if (this.state === "freed") throw new Condition("NOTALLOC");
    if (!states.includes(this.state)) throw new Abend("ATCV");
  }
}

function facility({ conversation }: Task) {
  if (!conversation) throw new Condition("INVREQ", 200);
  return conversation;
}

export const APPC: Handlers = {
  RECEIVE: (command, task) => facility(task).receive(command),
  SEND: (command, task) => facility(task).send(command),
  "ISSUE ABEND": (_, task) => facility(task).issueAbend(),
  FREE: (_, task) => facility(task).free(),
};
