import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";

/** Runs s3270 and scripts it through its standard input. */
export function startS3270(...args: string[]) {
  const child = spawn("s3270", ["-utf8", ...args], { stdio: ["pipe", "pipe", "ignore"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    /** Gives the action's data lines and its status fields. Throws if it fails. */
    async run(action: string) {
      child.stdin.write(`${action}\n`);
      const data: string[] = [];
      let status: string[] = [];
      for (;;) {
        const { value, done } = await lines.next();
        if (done || value === "error") throw new Error(`s3270 failed ${action}: ${data.join(" ")}`);
        if (value === "ok") return { data, status };
        if (value.startsWith("data: ")) data.push(value.slice(6));
        else status = value.split(" ");
      }
    },
    stop: () => void child.kill("SIGKILL"),
  };
}

/** Connects s3270 to a plain TN3270 host on loopback, whose records the test writes and reads. */
export async function hostS3270(...args: string[]) {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as { port: number };
  const s3270 = startS3270("-clear", "aidWait", ...args);
  const connected = s3270.run(`Connect(127.0.0.1:${port})`);
  const [socket] = (await once(server, "connection")) as [Socket];
  server.close();

  let unread = "";
  let records: Buffer[] = [];
  let record = "";
  let marked = () => {};
  socket.setNoDelay().on("error", () => {});
  socket.on("data", (chunk) => {
    unread += chunk.toString("latin1");
    for (;;) {
      const unit = /^(?:[^\xff]+|\xff[\xff\xef]|\xff[\xfb-\xfe].|\xff\xfa.*?\xff\xf0)/s.exec(unread)?.[0];
      if (!unit) return;
      unread = unread.slice(unit.length);
      if (unit === "\xff\xef") {
        records.push(Buffer.from(record, "latin1"));
        record = "";
        // A NOP carries the TCP acknowledgement that s3270's next write waits for.
        socket.write("\xff\xf1", "latin1");
      } else if (unit === "\xff\xff") record += "\xff";
      else if (unit[0] !== "\xff") record += unit;
      else if (unit.charCodeAt(2) === 6) marked();
    }
  });

  /** Sends a record, if any, and gives those that s3270 has sent. A TIMING-MARK shows when it has caught up. */
  async function exchange(outbound?: Uint8Array) {
    const framed = outbound ? `${Buffer.from(outbound).toString("latin1").replaceAll("\xff", "\xff\xff")}\xff\xef` : "";
    await new Promise<void>((resolve) => {
      marked = resolve;
      socket.write(`${framed}\xff\xfd\x06`, "latin1");
    });
    const inbound = records;
    records = [];
    return inbound;
  }

  socket.write(Buffer.from("fffd18fffa1801fff0fffd19fffb19fffd00fffb00", "hex"));
  await exchange(Buffer.from("f5c31d40", "hex"));
  await connected;
  return {
    run: s3270.run,
    exchange,
    stop() {
      s3270.stop();
      socket.destroy();
    },
  };
}
