import { expect, onTestFinished, test } from "vitest";
import { readRh } from "../../src/sna/format/rh.ts";
import { decodeTh } from "../../src/sna/format/th.ts";
import { catalogOf, gatewayOf, sandboxOf } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { tcpProxy } from "../support/tcp-proxy.ts";
import { tsharkDlsw, tsharkPius, tsharkXids } from "../support/tshark.ts";

const commarea = Buffer.from(Array.from({ length: 32_500 }, (_, at) => (at % 251) + 1));

async function narrowLink(pacing: string, singleBytes: boolean) {
  const region = catalogOf("systems: { S: { sandbox: { programs: { ECHO: { echo: true } } } } }").systems.get("S");
  const proxy = await tcpProxy((await sandboxOf(region)).port, { singleBytes });
  onTestFinished(() => proxy.close());
  const api = await gatewayOf(`
systems:
  S:
    programs: [ECHO]
    lu62: { dlsw: { port: ${proxy.port} }, ruSize: 256, pacingWindow: 1, pacing: ${pacing} }
`);
  const { bytes } = await api.request("POST", "/v1/systems/S/programs/ECHO", commarea);
  return { reply: bytes, chunks: proxy.chunks };
}

test.each(["fixed", "adaptive"])(
  "32,500 bytes cross in 256-byte RUs, with a %s window of 1 and TCP cut into single bytes",
  async (pacing) => {
    expect((await narrowLink(pacing, true)).reply.equals(commarea)).toBe(true);
  },
);

test("tshark finds nothing malformed in a whole call, and reads each header as we do", async (context) => {
  needsTools(context, "tshark");
  const dlsw = tsharkDlsw((await narrowLink("fixed", false)).chunks);
  const pius = tsharkPius(dlsw);
  expect([...dlsw.problems, ...tsharkXids(dlsw).problems, ...pius.problems]).toEqual([]);

  const seen = pius.messages.map((fields) => (name: string) => Number(fields[`sna.${name}`]?.[0]));
  expect(seen).toHaveLength(pius.frames.length);
  for (const [index, field] of seen.entries()) {
    const piu = pius.frames[index];
    const { daf, oaf, odai, expedited, snf } = decodeTh(piu);
    expect(["fid", "daf", "oaf", "odai", "efi", "snf"].map((name) => field(`th.${name}`))).toEqual(
      [2, daf, oaf, odai, expedited, snf].map(Number),
    );
    expect((field("rh.0") << 16) | (field("rh.1") << 8)).toBe(readRh(piu, 6) & 0xffff00);
    expect(piu.length).toBeLessThanOrEqual(6 + 3 + 256);
  }

  // With a window of 1, every data request asks for the next window.
  const data = seen.filter((field) => field("rh.rri") === 0 && field("rh.ru_category") === 0);
  expect(data.length).toBeGreaterThan((2 * 32_500) / 256);
  expect(data.every((field) => field("rh.pi") === 1)).toBe(true);
  // CNOS and the call each give the turn once and end their bracket once.
  expect(data.filter((field) => field("rh.cdi") === 1)).toHaveLength(2);
  expect(data.filter((field) => field("rh.cebi") === 1)).toHaveLength(2);
});
