import { chmodSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TraceFile } from "../../src/cli/trace-file.ts";
import { recordingLog } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { packetsOf } from "../support/pcap.ts";
import { scratch } from "../support/scratch.ts";
import { tsharkFile } from "../support/tshark.ts";

const HERE = { host: "127.0.0.1", port: 40_000 };
const THERE = { host: "127.0.0.2", port: 3010 };

test.for([
  ["127.0.0.1", "::ffff:127.0.0.2", "ip.dst", "127.0.0.2"],
  ["::1", "fe80::a:b%eth0", "ipv6.dst", "fe80::a:b"],
])("tshark follows each connection from %s to %s, and finds no fault", ([local, remote, field, shown], context) => {
  needsTools(context, "tshark");
  const file = join(scratch(), "t.pcap");
  const trace = new TraceFile(file, recordingLog());
  const long = Buffer.from(Array.from({ length: 200_001 }, (_, at) => at % 251));
  for (const opener of ["local", "remote"] as const) {
    const tap = trace.connection({ ...HERE, host: local }, { ...THERE, host: remote }, opener);
    tap.sent(long);
    tap.received(Buffer.from("odd"));
    tap.close();
    tap.sent(long);
  }
  const { problems, column } = tsharkFile(file, field, "tcp.stream", "tcp.payload", "tcp.checksum.status");
  expect(problems).toEqual([]);
  expect(column(field)[0]).toBe(shown);
  expect(new Set(column("tcp.stream"))).toEqual(new Set(["0", "1"]));
  expect(new Set(column("tcp.checksum.status"))).toEqual(new Set(["1"]));
  expect(column("tcp.payload").join("") === `${long.toString("hex")}6f6464`.repeat(2)).toBe(true);
});

test("at its limit a trace stops after a whole packet, and says so once", () => {
  const file = join(scratch(), "t.pcap");
  const log = recordingLog();
  const tap = new TraceFile(file, log, 2000).connection(HERE, THERE, "local");
  for (let count = 0; count < 10; count++) tap.sent(Buffer.alloc(500));
  tap.close();
  expect(packetsOf(file).map(({ length }) => length)).toEqual([48, 48, 40, 540, 540, 540]);
  expect(log.lines).toEqual([{ file, reason: "it may hold 2000 bytes", message: "the trace has stopped" }]);
});

test("it replaces an earlier trace with a private file, and replaces nothing else", () => {
  const folder = scratch({ "hostlink.yaml": "systems: {}" });
  const open = (name: string) => new TraceFile(join(folder, name), recordingLog());
  open("t.pcap").connection(HERE, THERE, "local");
  chmodSync(join(folder, "t.pcap"), 0o666);
  open("t.pcap");
  expect(statSync(join(folder, "t.pcap")).mode & 0o777).toBe(0o600);
  expect(packetsOf(join(folder, "t.pcap"))).toEqual([]);

  symlinkSync("t.pcap", join(folder, "link"));
  for (const name of ["hostlink.yaml", "link", "."]) expect(() => open(name)).toThrow("is not an earlier trace");
  expect(readFileSync(join(folder, "hostlink.yaml"), "utf8")).toBe("systems: {}");
  expect(() => open("absent/t.pcap")).toThrow(/Cannot write a trace to .*absent.*ENOENT/);
});
