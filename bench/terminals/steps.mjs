import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { DynamoDBClient, UpdateItemCommand } from "@aws-sdk/client-dynamodb";

// One step, made in two ways: type an account on the bank's inquiry screen, press Enter, read the text and fields.

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

const agent = new Agent({ keepAlive: true });

export async function post(port, path, body) {
  const headers = { "content-type": "application/json" };
  const sent = request({ host: "127.0.0.1", port, path, method: "POST", headers, agent }).end(JSON.stringify(body));
  const [response] = await once(sent, "response");
  const answer = await text(response);
  if (response.statusCode >= 300) throw new Error(answer);
  return answer;
}

function checked(screen) {
  if (!screen.includes("ACCOUNT FOUND")) throw new Error(`Unexpected screen: ${screen}`);
}

export async function restStep(port) {
  const { id } = JSON.parse(await post(port, "/v1/terminals", {}));
  const type = (text) => post(port, `/v1/terminals/${id}/reply`, { fields: [{ row: 4, col: 30, text }] });
  await post(port, `/v1/terminals/${id}/transactions`, { transaction: "BANK" });
  await type("1");
  return async () => checked(await type("7"));
}

export async function s3270Step(port) {
  const child = spawn("s3270", ["-model", "3278-2"], { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function run(actions) {
    child.stdin.write(`${actions}\n`);
    let output = "";
    for (;;) {
      const { value, done } = await lines.next();
      if (done || value === "error") throw new Error(`s3270 failed: ${output}`);
      if (value === "ok") return output;
      output += value;
    }
  }
  const type = (text) => run(`MoveCursor(3,29) EraseEOF() String(${text}) Enter() Ascii() ReadBuffer(Ascii)`);
  await run(`Connect(127.0.0.1:${port}) Wait(InputField) String(BANK) Enter()`);
  await type("1");
  return { step: async () => checked(await type("7")), stop: () => child.kill() };
}

/** Repeats the connector's own write of an event, under new keys, through the same SDK. */
export function eventWrite(endpoint, update) {
  const credentials = { accessKeyId: "bench", secretAccessKey: "bench" };
  const dynamo = new DynamoDBClient({ endpoint, region: "local", credentials });
  for (const value of Object.values(update.ExpressionAttributeValues)) value.B &&= Buffer.from(value.B, "base64");
  let copies = 0;
  return () => dynamo.send(new UpdateItemCommand({ ...update, Key: { ...update.Key, pk: { S: `copy#${copies++}` } } }));
}
