import { setTimeout } from "node:timers/promises";
import { channelOf } from "./channels.ts";
import type { Command, Handlers } from "./command.ts";
import { Abend, Condition } from "./conditions.ts";
import { CVDA } from "./syntax.ts";

const MAX_COMMAREA = 32_763;
const MS_FROM_1900_TO_1970 = 2_208_988_800_000;

async function resourceOf(command: Command) {
  const length = command.number("LENGTH");
  if (length < 1 || length > 255) throw new Condition("LENGERR", 1);
  return `ENQ ${(await command.bytes("RESOURCE", length)).toString("latin1")}`;
}

/** Program, task, storage and interval control, and the system's services. */
export const CONTROL: Handlers = {
  async LINK(command, task, frame) {
    const program = command.name("PROGRAM");
    if (command.has("CHANNEL") && command.has("COMMAREA")) throw new Error("LINK takes a COMMAREA or a CHANNEL");
    if (!task.region.programs.has(program)) throw new Condition("PGMIDERR", 1);
    if (command.has("COMMAREA")) {
      const length = command.lengthOf("COMMAREA");
      if (length < 0 || length > MAX_COMMAREA) throw new Condition("LENGERR", 11);
      command.setBytes("COMMAREA", await task.link(program, await command.from("COMMAREA")));
    } else if (command.has("CHANNEL")) {
      await task.link(program, undefined, [command.name("CHANNEL"), channelOf(command, frame, true)]);
    } else {
      await task.link(program);
    }
  },

  "HANDLE ABEND"(command, _, frame) {
    frame.abendLabel = command.has("LABEL") ? command.number("LABEL") : undefined;
  },

  ABEND(command) {
    throw new Abend(command.has("ABCODE") ? command.name("ABCODE") : "????", !command.has("CANCEL"));
  },

  ASSIGN(command, task, frame) {
    command.setName("ABCODE", task.abend?.code);
    command.setName("ABPROGRAM", task.abend?.program ?? "\0".repeat(8));
    command.setName("USERID", task.userId);
    command.setName("CHANNEL", frame.currentChannel);
  },

  SYNCPOINT(command, task) {
    task.uow.syncpoint(!command.has("ROLLBACK"));
    task.conversation?.syncpoint(!command.has("ROLLBACK"));
  },

  async ENQ(command, { uow }) {
    const name = await resourceOf(command);
    if (command.has("NOSUSPEND") && uow.locks.heldByOther(name, uow)) throw new Condition("ENQBUSY");
    await uow.locks.acquire(name, uow, "AKCS");
    const { count = 0, forTask = false } = uow.enqueues.get(name) ?? {};
    uow.enqueues.set(name, { count: count + 1, forTask: forTask || command.has("TASK") });
  },

  async DEQ(command, { uow }) {
    const name = await resourceOf(command);
    const held = uow.enqueues.get(name);
    if (held && --held.count === 0) uow.dequeue(name);
  },

  GETMAIN(command) {
    if (command.number("FLENGTH") < 1) throw new Condition("LENGERR", 1);
    command.level.getmain(command.argument("SET"), command.number("FLENGTH"));
  },

  FREEMAIN: (command) => command.level.freemain(command.argument("DATAPOINTER")),

  ASKTIME: (command) => command.level.setNumber(command.argument("ABSTIME"), Date.now() + MS_FROM_1900_TO_1970),

  DELAY: (command, task) => setTimeout(command.number("SECONDS") * 1000, undefined, { signal: task.region.stopping }),

  RETRIEVE(command, task) {
    const data = task.startData;
    if (!data) throw new Condition("ENDDATA");
    task.startData = undefined;
    command.into(data, 0);
  },

  async "VERIFY PHRASE"(command, { region }) {
    const length = command.number("PHRASELEN");
    if (length < 1 || length > 100) throw new Condition("LENGERR", 1);
    const phrase = (await command.bytes("PHRASE", length)).toString("latin1").replace(/ +$/, "");
    const expected = region.users?.get(command.name("USERID"));
    if (expected === undefined) throw new Condition("USERIDERR", 8);
    if (phrase !== expected) throw new Condition("NOTAUTH", 2);
  },

  "INQUIRE PROGRAM"(command, { region }) {
    if (!region.programs.has(command.name("PROGRAM"))) throw new Condition("PGMIDERR", 1);
    command.setNumber("STATUS", CVDA.ENABLED);
  },

  "INQUIRE TASK"(command, task) {
    if (!task.region.inquireTask) throw new Condition("NOTAUTH", 100);
    if (command.argument("TASK").value !== task.number) throw new Condition("TASKIDERR", 1);
    command.setBytes("UOW", Buffer.from(task.uow.id.toString(16).padStart(16, "0"), "hex"));
  },

  async "WRITEQ TD"(command, { region }) {
    if (command.name("QUEUE") !== "CSMT") throw new Condition("QIDERR");
    region.messages.push((await command.from()).toString("latin1"));
  },
};
