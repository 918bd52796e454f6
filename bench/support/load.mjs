import { connect } from "node:net";

/**
 * Keeps one POST under way on each connection, and gives calls a second.
 * It works on bare sockets, to leave the processor to the servers. An answer other than `expected` ends the run.
 */
export async function callsPerSecond({ port, path, body, expected, connections, seconds, headers = () => "" }) {
  const head = `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nContent-Type: application/json\r\n`;
  const tail = `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
  const began = performance.now();
  let calls = 0;

  function drive(resolve, reject) {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1");
    const send = () => socket.write(head + headers() + tail);
    let answer = "";
    socket.on("connect", send).on("error", reject);
    socket.on("data", (chunk) => {
      answer += chunk;
      const bodyAt = answer.indexOf("\r\n\r\n") + 4;
      if (bodyAt < 4 || answer.length - bodyAt < Number(/content-length: (\d+)/i.exec(answer)?.[1])) return;
      if (!answer.startsWith("HTTP/1.1 200") || answer.slice(bodyAt) !== expected) {
        socket.destroy(new Error(`Unexpected answer: ${answer}`));
        return;
      }
      answer = "";
      calls++;
      if (performance.now() - began < seconds * 1000) send();
      else socket.end(resolve);
    });
  }

  await Promise.all(Array.from({ length: connections }, () => new Promise(drive)));
  return calls / ((performance.now() - began) / 1000);
}
