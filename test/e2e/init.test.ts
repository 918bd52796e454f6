import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run, start } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const copybook = (key, length = 5) =>
  `       01 REC.\n         05 ${key} PIC X(${length}).\n         05 AMOUNT PIC S9(5)V99 COMP-3.\n`;

test("what init writes is served, whatever the files are called", async () => {
  const services = {
    "ORDER-LINE.cpy": "orderLine",
    "my copy books/order line.CPY": "orderLine-2",
    "2024 #1: [it's].cpy": "service20241ItS",
    "Übertrag.cpy": "ubertrag",
    "注文.cpy": "service",
    "a${HOME}b$${X}.cpy": "aHomeBX",
    null: "null",
    "1e3": "service1e3",
    "two\nlines.cpy": "twoLines",
    [`${"x".repeat(90)}.cpy`]: "x".repeat(56),
    "LARGE.cpy": "large",
  };
  const paths = Object.keys(services);
  const files = paths.map((path, index) => [path, copybook(`KEY${index}`, path === "LARGE.cpy" ? 40_000 : 5)]);
  const cwd = scratch({
    ...Object.fromEntries(files),
    "two\nlines.cpy": "       COPY MEMBER.\n",
    "lib/MEMBER.cpy": copybook("KEY8").replace(/.*\n/, ""),
  });
  const { status, stdout, stderr } = run(["init", "-I", "lib", ...paths, join(cwd, paths[0])], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toContain("hostlink serve");
  expect(stdout.match(/(?<=POST \/v1\/services\/).*/g)).toEqual(Object.values(services));
  expect(readFileSync(join(cwd, "hostlink.yaml"), "utf8")).not.toContain(cwd);

  const gateway = await start(["serve", "--port", "0"], { cwd });
  for (const [index, name] of Object.values(services).entries()) {
    const value = { [`key${index}`]: "Hello", amount: -12.34 };
    const headers = { "content-type": "application/json" };
    const reply = await fetch(`${gateway.url}/v1/services/${name}`, {
      method: "POST",
      headers,
      body: JSON.stringify(value),
    });
    expect(await reply.json()).toEqual(value);
  }
  await gateway.stop();
});

test("a config is replaced only with --force, and only by a good one", () => {
  const cwd = scratch({ "A.cpy": `${copybook("A")}       01 OTHER PIC X.\n`, "hostlink.yaml": "mine" });
  const config = () => readFileSync(join(cwd, "hostlink.yaml"), "utf8");
  expect(run(["init", "A.cpy"], { cwd })).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
  expect(run(["init", "--force", "A.cpy", "B.cpy"], { cwd }).status).toBe(1);
  expect(config()).toBe("mine");
  expect(run(["init", "--force", "A.cpy"], { cwd }).status).toBe(0);
  expect(config()).toMatch(/copybook: A.cpy # REC, 9 bytes\n.*record:.* OTHER\n/);
});

test("every bad copybook is reported, and nothing is written", () => {
  const cwd = scratch({ "A.cpy": copybook("A"), "BAD.cpy": "       01 R.\n         05 F PIC Q.\n" });
  const { status, stderr } = run(["init", "A.cpy", "BAD.cpy", "NONE.cpy"], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^BAD.cpy:2:\d+: .*05 F PIC Q.*cannot read NONE.cpy.*was not written/s);
  expect(readdirSync(cwd).sort()).toEqual(["A.cpy", "BAD.cpy"]);
});
