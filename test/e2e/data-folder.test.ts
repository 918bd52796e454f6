import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { run, start } from "../support/cli.ts";
import { expectDataFolder, fillDataFolder } from "../support/data-folder.ts";
import { client } from "../support/http.ts";
import { root } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const fixtures = join(root, "test/fixtures");
const releases = readdirSync(fixtures).filter((name) => name.startsWith("data-"));

/** A folder written a century ahead holds nothing that expires before then. */
const CENTURY_AHEAD = "--import=data:text/javascript,const{now}=Date;Date.now=()=>now()+3.2e12";

const options = (release: string, data: string) => [
  "serve",
  "--config",
  join(fixtures, release, "hostlink.yaml"),
  "--port",
  "0",
  "--data",
  data,
];

test("a data folder opens whole after SIGKILL, and is refused while in use", async () => {
  const data = scratch();
  const first = await start(options("data-1", data), { env: { NODE_OPTIONS: CENTURY_AHEAD } });
  const held = await fillDataFolder(client(first.url));
  expect(run(options("data-1", data)).stderr).toContain(`is in use by process ${first.child.pid}`);
  await first.stop("SIGKILL");
  const second = await start(options("data-1", data));
  const keep = process.env.HOSTLINK_KEEP_FIXTURE;
  if (keep) {
    cpSync(data, join(keep, "data"), { recursive: true, filter: (path) => !/^(lock\.|LOCK|LOG)/.test(basename(path)) });
    writeFileSync(join(keep, "held.json"), `${JSON.stringify(held, null, 2)}\n`);
  }
  await expectDataFolder(client(second.url), held);
});

test.each(releases)("the folder that was stored as %s opens whole", async (release) => {
  const data = scratch();
  cpSync(join(fixtures, release, "data"), data, { recursive: true });
  const held = JSON.parse(readFileSync(join(fixtures, release, "held.json"), "utf8"));
  await expectDataFolder(client((await start(options(release, data))).url), held);
});
