import { expect } from "vitest";
import type { Client } from "./http.ts";

// What the data folders in test/fixtures hold. To add one for a new format, run the test with HOSTLINK_KEEP_FIXTURE
// set to its folder.

const big = { channel: "C", containers: { BIG: { text: "0123456789".repeat(40_000) } } };

export async function fillDataFolder(api: Client) {
  async function luwWith(noteId: number, end?: string) {
    const { token } = (await api.post("/v1/luws")).body;
    await api.post("/v1/services/put", { noteId, noteText: end ?? "open" }, { "luw-token": token });
    if (end) await api.post(`/v1/luws/${token}/${end}`);
    return token;
  }
  const call = async (path: string, body: object, headers: object) =>
    (await api.post(path, body, { prefer: "respond-async, wait=10", ...headers })).headers.get("call-id");
  const held = {
    committed: await luwWith(1, "commit"),
    backedOut: await luwWith(2, "backout"),
    open: await luwWith(3),
    unfetched: await call("/v1/services/get", { noteId: 1 }, { prefer: "respond-async", "message-qualifier": "q" }),
    failed: await call("/v1/services/get", { noteId: 9 }, {}),
    big: await call("/v1/systems/S/programs/ECHO", big, {}),
  };
  return held;
}

export async function expectDataFolder(api: Client, held: Awaited<ReturnType<typeof fillDataFolder>>) {
  const state = async (token: string) => (await api.get(`/v1/luws/${token}`)).body.state;
  const note = async (noteId: number) => (await api.post("/v1/services/get", { noteId })).body.noteText;
  expect([await state(held.committed), await state(held.backedOut), await state(held.open)]).toEqual([
    "committed",
    "backed-out",
    "backed-out",
  ]);
  expect([await note(1), await note(2), await note(3)]).toEqual(["commit", undefined, undefined]);
  const next = await api.post("/v1/calls/next");
  expect([next.headers.get("call-id"), next.headers.get("message-qualifier"), next.body.noteText]).toEqual([
    held.unfetched,
    "q",
    "commit",
  ]);
  expect((await api.get(`/v1/calls/${held.failed}`)).body).toMatchObject({ abendCode: "AEIM", outcome: "backed-out" });
  expect((await api.get(`/v1/calls/${held.big}`)).body).toEqual(big);
}
