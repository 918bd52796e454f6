import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, type TestContext } from "vitest";
import { needsShared } from "../support/needs.ts";
import { terminalOn } from "./support.ts";

const FIELD_KEYS = ["row", "col", "length", "protected", "hidden", "numeric", "modified"];

/** Plays a recording to a new terminal, and checks the screen that REST then gives. */
export async function replayed(context: TestContext, name: string, sliceBytes = Number.POSITIVE_INFINITY) {
  const recording = JSON.parse(readFileSync(needsShared(context, `tn3270/${name}.json`), "utf8"));
  const { serveCase } = await import(needsShared(context, "tn3270/replay.mjs"));
  const host = await serveCase(recording, { sliceBytes });
  context.onTestFinished(() => host.close());
  const { model, codePage } = recording;
  const { api, terminal } = await terminalOn(host, { system: `codePage: ${codePage}` }, { model });
  await host.done;
  await sleep(30);
  const screen = await terminal.screen();
  const { rows, cols, text, cursor, ready } = screen;
  const fields = screen.fields.map((field) => Object.fromEntries(FIELD_KEYS.map((key) => [key, field[key]])));
  expect({ rows, cols, text, cursor, fields, ready }).toEqual({ ...recording.expect, ready: true });

  /** Makes the recording's key press, and checks the record that the host gets. */
  async function press() {
    const reply = { fields: recording.type, key: recording.key, cursor: recording.cursor };
    const answer = await terminal.reply(reply, { prefer: "wait=0" });
    await expect.poll(() => host.records().at(-1), { interval: 5 }).toBe(recording.expectInbound);
    return answer;
  }

  return { api, terminal, host, screen, recording, press };
}
