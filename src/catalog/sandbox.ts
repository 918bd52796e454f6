import { z } from "zod";
import { named, section } from "./check.ts";
import { MAX_SESSIONS } from "./lu62.ts";
import type { FileSpec, ProgramSpec, SandboxSpec } from "./sandbox-spec.ts";
import type { Site } from "./site.ts";
import { fileName, integer, password, programName, seconds, text, transactionId, userId, yes } from "./values.ts";

// VSAM's limits for a record that does not span control intervals, and for its key.
const MAX_RECORD = 32_761;
const MAX_KEY = 255;

const BUILT_IN_TRANSACTIONS = ["CESN", "CESF"];

const fileSection = section({
  data: text().optional(),
  seed: text().optional(),
  format: z.enum(["fixed", "rdw"]).default("fixed"),
  recordLength: integer(1, MAX_RECORD),
  key: section({ offset: integer(0, MAX_RECORD).default(0), length: integer(1, MAX_KEY) }),
});

const programSection = section({
  echo: yes().optional(),
  delay: seconds(0, 3600).optional(),
  read: fileName.optional(),
  write: fileName.optional(),
  delete: fileName.optional(),
  module: text().optional(),
});

export const sandboxSection = section({
  files: named(fileName, fileSection),
  programs: named(programName, programSection),
  transactions: named(transactionId, section({ module: text() })),
  users: named(userId, password),
  lockTimeout: seconds(0.01, 3600).default(20_000),
  link: z.enum(["lu62", "sockets"]).default("lu62"),
  sessions: integer(1, MAX_SESSIONS).optional(),
});

export function sandboxSpec(config: z.output<typeof sandboxSection>, site: Site): SandboxSpec {
  const files = new Map([...config.files].map(([name, file]) => [name, fileSpec(file, site.at("files", name))]));
  const programs = new Map(
    [...config.programs].map(([name, program]) => [name, programSpec(program, files, site.at("programs", name))]),
  );
  const transactions = new Map(
    [...config.transactions].map(([id, { module }]) => {
      if (BUILT_IN_TRANSACTIONS.includes(id)) throw site.at("transactions", id).error("is built into the sandbox");
      return [id, site.at("transactions", id, "module").existingFile(module)];
    }),
  );
  const users = config.users.size > 0 ? config.users : undefined;
  return { files, programs, transactions, users, lockTimeoutMs: config.lockTimeout };
}

function fileSpec(config: z.output<typeof fileSection>, site: Site): FileSpec {
  const { data, seed, key, recordLength } = config;
  if (data && seed) site.oneOf(config, ["data", "seed"]);
  if (key.offset + key.length > recordLength) {
    throw site.at("key").error(`ends at byte ${key.offset + key.length}, past the record's ${recordLength}`);
  }
  return {
    ...config,
    data: data && site.at("data").existingFile(data),
    seed: seed && site.at("seed").existingFile(seed),
  };
}

function programSpec(
  config: z.output<typeof programSection>,
  files: ReadonlyMap<string, FileSpec>,
  site: Site,
): ProgramSpec {
  const kind = site.oneOf(config, ["echo", "read", "write", "delete", "module"]);
  if (kind === "echo") return { kind, delayMs: config.delay ?? 0 };
  if (config.delay !== undefined) throw site.at("delay").error("goes with echo only");
  const name = config[kind] ?? "";
  if (kind === "module") return { kind, path: site.at(kind).existingFile(name) };
  site.at(kind).lookUp("file", name, files);
  return { kind, file: name };
}
