import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Backoff } from "../base/backoff.ts";
import type { Log } from "../base/log.ts";
import { UserError } from "../base/user-error.ts";

export interface SandboxChildOptions {
  /** The path of the command line's script. */
  readonly cli: string;
  readonly config: string;
  readonly system: string;
  readonly link: "dlsw" | "sockets";
  readonly servesTerminals: boolean;
  readonly data: string;
  readonly log: Log;
}

/** `hostlink sandbox` as a child process. If it dies it is started again, on the same ports. */
export class SandboxChild {
  /** Known once it has started, if it serves terminals. */
  tn3270Port = 0;
  readonly #options: SandboxChildOptions;
  #child: ChildProcess | undefined;
  #stopping = false;

  constructor(options: SandboxChildOptions) {
    this.#options = options;
  }

  /** Gives the port of its link. */
  async start(): Promise<number> {
    const port = await this.#spawn(0);
    if (port === undefined) throw new UserError(`The sandbox of system ${this.#options.system} did not start.`);
    void this.#supervise(port);
    return port;
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    const child = this.#child;
    if (!child) return;
    const timer = setTimeout(() => child.kill("SIGKILL"), 5000);
    child.kill();
    await once(child, "exit");
    clearTimeout(timer);
  }

  #spawn(port: number): Promise<number | undefined> {
    const { cli, config, system, link, servesTerminals, data } = this.#options;
    const ports = link === "dlsw" ? ["--port", String(port)] : ["--port", "0", "--sockets-port", String(port)];
    if (servesTerminals) ports.push("--tn3270-port", String(this.tn3270Port));
    const args = ["sandbox", "--config", config, "--system", system, "--data", data, ...ports];
    // The IPC channel closes when we die, however we die, and the child then stops.
    // In a process group of its own it does not hear Ctrl-C, so calls under way can end first.
    const child = fork(cli, args, {
      execArgv: [],
      detached: process.platform !== "win32",
      stdio: ["ignore", "pipe", "inherit", "ipc"],
    });
    this.#child = child;
    return new Promise((resolve) => {
      createInterface(child.stdout as Readable).on("line", (line) => {
        const [, listener, listeningOn] = /^(dlsw|sockets|tn3270) listening on .*:(\d+)$/.exec(line) ?? [];
        if (listener === link) resolve(Number(listeningOn));
        else if (listener === "tn3270") this.tn3270Port = Number(listeningOn);
        // A program's console.log goes with the logs.
        else if (!listener) process.stderr.write(`${line}\n`);
      });
      child.once("exit", () => {
        this.#child = undefined;
        resolve(undefined);
      });
    });
  }

  async #supervise(port: number): Promise<void> {
    const backoff = new Backoff(200, 10_000);
    for (;;) {
      if (this.#child) await once(this.#child, "exit");
      await sleep(backoff.nextMs());
      if (this.#stopping) return;
      this.#options.log.warn({ system: this.#options.system }, "the sandbox ended; starting it again");
      if ((await this.#spawn(port)) !== undefined) backoff.reset();
    }
  }
}
