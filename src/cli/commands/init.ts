import { lstatSync, statSync } from "node:fs";
import { isAbsolute, parse, relative, resolve, sep } from "node:path";
import { stringify } from "yaml";
import { MAX_CHANNEL_BYTES, MAX_COMMAREA } from "../../agent/limits.ts";
import { UserError } from "../../base/user-error.ts";
import { type CopybookOptions, loadModel, recordNames } from "../../copybook/load.ts";
import { replaceFile } from "../files.ts";

const CONFIG = "hostlink.yaml";
/** Leaves room for a number within the 64 characters of a service's name. */
const MAX_NAME = 56;
const OTHER_RECORDS_SHOWN = 5;

interface Options extends Pick<CopybookOptions, "copyPath"> {
  readonly force?: boolean;
}

interface Draft {
  readonly name: string;
  readonly path: string;
  readonly record: string;
  readonly length: number;
  readonly otherRecords: string[];
}

export async function init(copybooks: string[], { force, copyPath = [] }: Options): Promise<void> {
  if (!force && lstatSync(CONFIG, { throwIfNoEntry: false })) {
    throw new UserError(`${CONFIG} exists already. Use --force to replace it.`);
  }
  const absent = copyPath.find((folder) => !statSync(folder, { throwIfNoEntry: false })?.isDirectory());
  if (absent !== undefined) throw new UserError(`--copy-path: there is no folder ${absent}`);
  const drafts = draftServices(copybooks, copyPath);
  await replaceFile(CONFIG, (write) => write(Buffer.from(config(drafts, copyPath))));
  console.log(nextSteps(drafts));
}

/** Reports every bad copybook at once. */
function draftServices(copybooks: string[], copyPath: string[]): Draft[] {
  const drafts: Draft[] = [];
  const mistakes: string[] = [];
  const taken = new Set<string>();
  for (const path of new Map(copybooks.map((each) => [resolve(each), each])).values()) {
    try {
      const { name: record, length } = loadModel(path, { copyPath });
      if (length > MAX_CHANNEL_BYTES) {
        throw new UserError(`${path}: ${record} is ${length} bytes long, and a link carries ${MAX_CHANNEL_BYTES}`);
      }
      const otherRecords = recordNames(path, { copyPath }).filter((other) => other !== record);
      drafts.push({ name: claim(serviceName(path), taken), path, record, length, otherRecords });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      mistakes.push(error.message);
    }
  }
  if (mistakes.length > 0) throw new UserError([...mistakes, `${CONFIG} was not written.`].join("\n"));
  return drafts;
}

/** ORDER-LINE.cpy gives orderLine. */
function serviceName(path: string): string {
  const plain = parse(path).name.normalize("NFKD").replace(/\p{M}/gu, "");
  const words =
    plain
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  const name = words.join(" ").replace(/ (.)/g, (_, letter: string) => letter.toUpperCase());
  return (/^[a-z]/.test(name) ? name : `service${name}`).slice(0, MAX_NAME);
}

function claim(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}-${number}`;
  taken.add(name.toLowerCase());
  return name;
}

function config(drafts: Draft[], copyPath: string[]): string {
  return [
    "# `hostlink serve` runs this file. docs/configuration.md in the hostlink package has every key.",
    "systems:",
    "  SANDBOX:",
    '    codePage: "037"',
    "    sandbox: # A stand-in region. To reach a host, put lu62: in its place.",
    "      programs:",
    "        ECHO: { echo: true } # Answers with what it is sent.",
    ...(copyPath.length > 0 ? ["copyPath:", ...copyPath.map((folder) => `  - ${pathValue(folder)}`)] : []),
    "services: # Each is POST /v1/services/NAME.",
    ...drafts.flatMap(service),
    "",
  ].join("\n");
}

function service({ name, path, record, length, otherRecords }: Draft): string[] {
  const copybook = `copybook: ${pathValue(path)} ${comment(`${record}, ${length} byte${length === 1 ? "" : "s"}`)}`;
  const others = otherRecords
    .slice(0, OTHER_RECORDS_SHOWN)
    .concat(otherRecords.length > OTHER_RECORDS_SHOWN ? "..." : []);
  const source = [copybook, ...(others.length > 0 ? [comment(`record: picks another: ${others.join(", ")}`)] : [])];
  const channel = [
    "channel: # The record is too long for a COMMAREA.",
    "  name: HOSTLINK",
    "  containers:",
    "    RECORD:",
    ...["flatten: true", ...source].map((line) => `      ${line}`),
  ];
  const lines = ["program: ECHO", ...(length > MAX_COMMAREA ? channel : source)];
  return [`  ${scalar(name)}:`, ...lines.map((line) => `    ${line}`)];
}

/** A file under this folder gets a relative path, so that the folder can move. */
function pathValue(path: string): string {
  const inside = relative(".", path);
  const chosen = isAbsolute(path) && !inside.startsWith("..") ? inside || "." : path;
  // The config reads ${NAME} from the environment, and $${NAME} as that text.
  return scalar(chosen.replaceAll(sep, "/")).replace(/\$(?=\{\w+(?::-[^}\n]*)?\})/g, "$$$$");
}

function scalar(text: string): string {
  return /^[A-Za-z][\w./-]*$/.test(text) ? stringify(text).trimEnd() : JSON.stringify(text);
}

/** A record with no 01 level is named for its file, and a file's name may hold a line end. */
function comment(text: string): string {
  return `# ${text.replace(/\p{Cc}/gu, " ")}`;
}

function nextSteps(drafts: Draft[]): string {
  const url = "http://127.0.0.1:8080";
  return [
    `Wrote ${CONFIG}, with:`,
    ...drafts.map(({ name }) => `  POST /v1/services/${name}`),
    "",
    "Start the gateway and its sandbox:",
    "  hostlink serve",
    `Then open ${url}/docs, or call a service:`,
    `  curl ${url}/v1/services/${drafts[0]?.name} -H "Content-Type: application/json" -d "{}"`,
  ].join("\n");
}
