import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { afterAll } from "vitest";
import { root } from "./needs.ts";

export const CLI = join(root, "dist/cli.js");
export const BANK = join(root, "examples/bank/hostlink.yaml");

const running = new Set<ChildProcess>();

async function stop(child: ChildProcess, signal: NodeJS.Signals) {
  if (!running.has(child)) return child.exitCode;
  child.kill(signal);
  await once(child, "exit");
  return child.exitCode;
}

afterAll(() => Promise.all([...running].map((child) => stop(child, "SIGKILL"))));

interface Options {
  cwd?: string;
  env?: Record<string, string>;
}

/** Runs a command to its end. */
export function run(args: string[], { cwd, env, input }: Options & { input?: string | Uint8Array } = {}) {
  const options = { cwd, input, env: { ...process.env, ...env }, timeout: 25_000, maxBuffer: 1 << 28 };
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], options);
  return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
}

/** Starts a server command, and waits until it says that it listens. It is killed when the test file ends. */
export async function start(args: string[], { cwd, env }: Options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  running.add(child);
  child.on("exit", () => running.delete(child));
  let output = "";
  child.stderr.on("data", (chunk) => {
    output += chunk;
  });
  const port = await new Promise<number>((resolve, reject) => {
    child.on("close", () => reject(new Error(`hostlink ${args[0]} ended:\n${output}`)));
    child.stdout.on("data", (chunk) => {
      output += chunk;
      const found = /^(?:dlsw |connector )?listening on .*:(\d+)$/m.exec(output);
      if (found) resolve(Number(found[1]));
    });
  });
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    child,
    output: () => output,
    stop: (signal: NodeJS.Signals = "SIGTERM") => stop(child, signal),
  };
}
