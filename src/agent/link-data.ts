/** What a link gives a program, and gets back from it. */
export type LinkData = Commarea | Channel;

export interface Commarea {
  readonly commarea: Uint8Array;
  /** At least the length of `commarea`. The program finds low-values in the rest. */
  readonly length: number;
}

export interface Channel {
  readonly channel: string;
  readonly containers: readonly Container[];
}

export interface Container {
  readonly name: string;
  /** CHAR is text in the host's code page, which CICS may convert for a program. BIT is never converted. */
  readonly type: "BIT" | "CHAR";
  readonly data: Uint8Array;
}

/** CICS's rule for the name of a channel or container. */
export const CONTAINER_NAME = /^[A-Za-z0-9$@#/%&?!:|"=,;<>._-]{1,16}$/;
export const CONTAINER_NAME_RULE = `1 to 16 letters, digits or the signs $@#/%&?!:|"=,;<>._-`;

export function sizeOf({ containers }: Channel): number {
  return containers.reduce((total, { data }) => total + data.length, 0);
}

export function bytesOf(data: LinkData): number {
  return "commarea" in data ? data.length : sizeOf(data);
}

/** The fields of a request's header that say what its body is. A reply's body has the same form. */
export interface BodyForm {
  readonly channelName?: string;
  readonly commareaLength?: number;
}

export function formOf(data: LinkData): BodyForm {
  return "channel" in data ? { channelName: data.channel } : { commareaLength: data.length };
}
