// The least that a gateway could do: parse the JSON, make one round trip of 300 bytes, and answer.
// Like the connector, it shares one socket among all calls, and sends the writes of one tick together.
import { connect } from "node:net";
import { serve } from "@hono/node-server";
import { Hono } from "hono";

const RECORD = Buffer.alloc(300);
const socket = connect({ host: "127.0.0.1", port: Number(process.argv[2]), noDelay: true });
const waiting = [];
let received = 0;

socket.on("data", (bytes) => {
  for (received += bytes.length; received >= RECORD.length; received -= RECORD.length) waiting.shift()();
});

function roundTrip() {
  if (socket.writableCorked === 0) {
    socket.cork();
    setImmediate(() => socket.uncork());
  }
  socket.write(RECORD);
  return new Promise((resolve) => waiting.push(resolve));
}

const app = new Hono().post("/v1/services/echo", async (c) => {
  const body = await c.req.json();
  await roundTrip();
  return c.json(body);
});

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => console.log(`listening on :${port}`));
