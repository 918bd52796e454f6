import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

export const CLI = join(import.meta.dirname, "../../dist/cli.js");

const env = {
  ...process.env,
  HOSTLINK_LOG_LEVEL: "error",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ACCESS_KEY_ID: "bench",
  AWS_SECRET_ACCESS_KEY: "bench",
};

/** Runs `action` with a scratch folder and a way to start servers, and removes both afterwards. */
export async function withServers(action) {
  const folder = mkdtempSync(join(tmpdir(), "hostlink-bench-"));
  const children = [];

  /** Starts a Node script, and gives the port that it says it listens on. */
  async function start(args, extraEnv = {}) {
    const child = spawn(process.execPath, args, { env: { ...env, ...extraEnv }, stdio: ["ignore", "pipe", "inherit"] });
    children.push({ child, exited: once(child, "exit") });
    for await (const line of createInterface(child.stdout)) {
      const port = /listening on .*:(\d+)$/.exec(line)?.[1];
      if (port) return { port: Number(port), pid: child.pid };
    }
    throw new Error(`${args.join(" ")} did not start`);
  }

  try {
    return await action({ folder, start });
  } finally {
    for (const { child, exited } of children.reverse()) {
      child.kill();
      await exited;
    }
    rmSync(folder, { recursive: true, force: true });
  }
}
