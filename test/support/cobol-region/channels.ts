import type { Command, Handlers } from "./command.ts";
import { Condition } from "./conditions.ts";
import type { Frame } from "./task.ts";

export type Channel = Map<string, { char: boolean; data: Buffer }>;

const NAME = /^[A-Za-z0-9$@#/%&?!:|"=,;<>._-]+$/;
const LOCAL_CCSID = 819;
let lastToken = 0;

/** The channel that a command names, or else the one the program was linked with. */
export function channelOf(command: Command, frame: Frame, create = false) {
  const name = command.has("CHANNEL") ? command.name("CHANNEL") : frame.currentChannel;
  if (name === undefined) throw new Condition("INVREQ", 4);
  if (create && !NAME.test(name)) throw new Condition("CHANNELERR", 1);
  const channel: Channel | undefined = frame.channels.get(name) ?? (create ? new Map() : undefined);
  if (!channel) throw new Condition("CHANNELERR", 2);
  frame.channels.set(name, channel);
  return channel;
}

function browseOf(command: Command, frame: Frame) {
  const names = frame.browses.get(command.number("BROWSETOKEN"));
  if (!names) throw new Condition("TOKENERR", 3);
  return names;
}

export const CHANNELS: Handlers = {
  async "PUT CONTAINER"(command, _, frame) {
    const name = command.name("CONTAINER");
    if (!NAME.test(name)) throw new Condition("CONTAINERERR", 18);
    if (name.startsWith("DFH")) throw new Condition("INVREQ", 30);
    const data = await command.from();
    const channel = channelOf(command, frame, true);
    channel.set(name, { char: channel.get(name)?.char ?? command.has("CHAR"), data });
  },

  "GET CONTAINER"(command, _, frame) {
    const container = channelOf(command, frame).get(command.name("CONTAINER"));
    if (!container) throw new Condition("CONTAINERERR", 10);
    command.setNumber("CCSID", container.char ? LOCAL_CCSID : 0);
    if (command.has("NODATA")) command.setNumber("FLENGTH", container.data.length);
    else command.into(container.data, 11);
  },

  "DELETE CONTAINER"(command, _, frame) {
    if (!channelOf(command, frame).delete(command.name("CONTAINER"))) throw new Condition("CONTAINERERR", 10);
  },

  "DELETE CHANNEL"(command, _, frame) {
    if (command.name("CHANNEL") === frame.currentChannel) throw new Condition("CHANNELERR", 4);
    if (!frame.channels.delete(command.name("CHANNEL"))) throw new Condition("CHANNELERR", 2);
  },

  "STARTBROWSE CONTAINER"(command, _, frame) {
    frame.browses.set(++lastToken, [...channelOf(command, frame).keys()]);
    command.setNumber("BROWSETOKEN", lastToken);
  },

  // CICS promises no order, so the newest comes first.
  "GETNEXT CONTAINER"(command, _, frame) {
    const name = browseOf(command, frame).pop();
    if (name === undefined) throw new Condition("END", 2);
    command.setName("CONTAINER", name);
  },

  "ENDBROWSE CONTAINER"(command, _, frame) {
    browseOf(command, frame);
    frame.browses.delete(command.number("BROWSETOKEN"));
  },
};
