import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pcap, SERVER_PORT, tcpPcap, USER_LINK_TYPE } from "./pcap.ts";
import { scratch } from "./scratch.ts";
import type { Chunk, Side } from "./tcp-proxy.ts";

const WARNING = 0x60_0000;

/** One message as tshark decodes it: the values shown for each field name, in order. */
export type Fields = Record<string, string[]>;

export interface Decoded {
  messages: Fields[];
  /** What tshark calls malformed, or warns of outside TCP itself. */
  problems: string[];
}

function decode(capture: Buffer, protocol: string, options: string[]): Decoded {
  const file = join(scratch({ "capture.pcap": capture }), "capture.pcap");
  const pdml = execFileSync("tshark", ["-n", "-r", file, "-T", "pdml", ...options], {
    encoding: "utf8",
    maxBuffer: 1 << 29,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const decoded: Decoded = { messages: [], problems: [] };
  let sourcePort = "";
  let current: Fields | undefined;
  for (const [tag, kind, name = ""] of pdml.matchAll(/<(proto|field) name="([^"]*)"[^>]*>/g)) {
    const attribute = (key: string) => new RegExp(` ${key}="([^"]*)"`).exec(tag)?.[1] ?? "";
    if (name === "tcp.srcport") sourcePort = attribute("show");
    const warning = current && name === "_ws.expert" && /\((Warning|Error)\//.test(attribute("showname"));
    if (name === "_ws.malformed" || warning) decoded.problems.push(attribute("showname"));
    if (kind === "proto" && name === protocol) {
      current = sourcePort ? { "tcp.srcport": [sourcePort] } : {};
      decoded.messages.push(current);
    } else if (kind === "proto" && name === "geninfo") {
      current = undefined;
    } else if (kind === "field" && name && current) {
      current[name] = [...(current[name] ?? []), attribute("show")];
    }
  }
  return decoded;
}

/** Every DLSw message in a proxy's recording. */
export function tsharkDlsw(chunks: Chunk[]) {
  return decode(tcpPcap(chunks), "dlsw", ["-d", `tcp.port==${SERVER_PORT},dlsw`]);
}

export function senderOf(message: Fields): Side {
  return message["tcp.srcport"]?.[0] === String(SERVER_PORT) ? "server" : "client";
}

/** tshark's DLSw decoder stops at its own header, so the data of one message type is decoded again by itself. */
function decodeData(dlsw: Decoded, type: number, protocol: string) {
  const carriers = dlsw.messages.filter(
    (message) => Number(message["dlsw.message_type"]?.[0]) === type && Number(message["dlsw.message_length"]?.[0]) > 0,
  );
  const frames = carriers.map((message) => Buffer.from(message["dlsw.data"]?.[0]?.replaceAll(":", "") ?? "", "hex"));
  const table = `uat:user_dlts:"User 0 (DLT=${USER_LINK_TYPE})","${protocol}","0","","0",""`;
  return { ...decode(pcap(USER_LINK_TYPE, frames), protocol, ["-o", table]), frames, senders: carriers.map(senderOf) };
}

/** The PIUs inside INFOFRAMEs: `messages`, `frames` (their bytes) and `senders` run in step. */
export function tsharkPius(dlsw: Decoded) {
  return decodeData(dlsw, 0x0a, "sna");
}

/** Likewise the XIDs inside XIDFRAMEs, but for null XIDs. */
export function tsharkXids(dlsw: Decoded) {
  return decodeData(dlsw, 0x07, "sna_xid");
}

/** Fields of each packet in a file, with no decoder chosen for it. `problems` include bad checksums and TCP faults. */
export function tsharkFile(file: string, ...fields: string[]) {
  const names = ["_ws.expert.message", "_ws.expert.severity", "tcp.analysis.flags", ...fields];
  const checks = ["-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE"];
  const text = execFileSync("tshark", ["-n", "-r", file, ...checks, "-Tfields", ...names.map((name) => `-e${name}`)], {
    encoding: "utf8",
    maxBuffer: 1 << 29,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const rows = text.split("\n").map((line) => line.split("\t"));
  const isProblem = ([message, severities = "", tcp]: string[]) =>
    severities.split(",").some((severity) => Number(severity) >= WARNING) || (tcp && !message?.includes("same ports"));
  return {
    problems: rows.filter(isProblem).map(([message]) => message),
    column: (name: string) => rows.flatMap((row) => row[names.indexOf(name)] || []),
  };
}
