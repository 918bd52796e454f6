import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UserError } from "./user-error.ts";

export interface FolderLock {
  release(): void;
}

/** All that a claim says is in its name, so none is ever seen half written. */
const CLAIM = /^lock\.([1-9]\d*)\.([0-9a-f]+)\.[0-9a-f-]+$/;
const UNKNOWN_BIRTH = "0";
const ATTEMPTS = 5;

/**
 * Creates the folder and claims it for this process, or refuses because a live process on this machine has it.
 * Each contender files its own claim before it looks for others, so two can never both win.
 */
export async function lockFolder(folder: string): Promise<FolderLock> {
  const name = `lock.${process.pid}.${birthOf(process.pid) ?? UNKNOWN_BIRTH}.${randomUUID()}`;
  const release = (): void => rmSync(join(folder, name), { force: true });
  for (let attempt = 1; ; attempt++) {
    let holder: number | undefined;
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, name), "");
      holder = liveRival(folder, name);
    } catch (error) {
      throw new UserError(`cannot use the data folder ${folder}: ${messageOf(error)}`);
    }
    if (holder === undefined) return { release };
    release();
    if (attempt === ATTEMPTS) {
      throw new UserError(`the data folder ${folder} is in use by process ${holder}. Stop it, or use another folder.`);
    }
    // The rival may be a contender that has just stepped back too.
    await sleep(10 + Math.random() * 60);
  }
}

function liveRival(folder: string, own: string): number | undefined {
  for (const name of readdirSync(folder)) {
    const [, pid, birth] = CLAIM.exec(name) ?? [];
    if (name === own || pid === undefined) continue;
    const now = birthOf(Number(pid));
    if (now !== undefined && (now === birth || now === UNKNOWN_BIRTH || birth === UNKNOWN_BIRTH)) return Number(pid);
    rmSync(join(folder, name), { force: true });
  }
  return undefined;
}

/** Tells a process from others that had its pid before. Undefined when it is dead. */
function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPERM") return undefined;
  }
  const status = process.platform === "linux" ? askProc(pid) : askPs(pid);
  if (status === undefined) return UNKNOWN_BIRTH;
  if (status.state.startsWith("Z")) return undefined;
  return createHash("sha256").update(status.started).digest("hex").slice(0, 16);
}

interface ProcessStatus {
  readonly state: string;
  readonly started: string;
}

function askProc(pid: number): ProcessStatus | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    // After the command's name come field 3, the state, and later field 22, the start in ticks since boot.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
    return { state: fields[0] ?? "", started: `${boot}${fields[19]}` };
  } catch {
    return undefined;
  }
}

function askPs(pid: number): ProcessStatus | undefined {
  const { status, stdout } = spawnSync("ps", ["-o", "state=", "-o", "lstart=", "-p", String(pid)], {
    encoding: "latin1",
    env: { PATH: process.env.PATH, LC_ALL: "C", TZ: "UTC" },
  });
  if (status !== 0) return undefined;
  const [state = "", ...started] = stdout.trim().split(/\s+/);
  return { state, started: started.join(" ") };
}
