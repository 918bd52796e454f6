#!/usr/bin/env node
import { Command, InvalidArgumentError, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { UserError } from "../base/user-error.ts";

// Each command is loaded only when it runs, so that --help is quick.

const program = new Command("hostlink").description("An HTTP/JSON gateway to CICS.").version(manifest.version);

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("A port is from 0 to 65535.");
  return Number(text);
}

function recordLength(text: string): number {
  if (!/^0*[1-9]\d{0,7}$/.test(text)) throw new InvalidArgumentError("A length is from 1 to 99999999 bytes.");
  return Number(text);
}

function copyPath(): Option {
  const option = new Option("-I, --copy-path <folder>", "where COPY looks; give it once for each folder");
  return option.argParser((folder, folders: string[] = []) => [...folders, folder]);
}

function trace(): Option {
  return new Option("--trace <file>", "write the host links' traffic to a pcap file, with passwords blanked");
}

function configured(name: string, description: string): Command {
  return program.command(name).description(description).option("-c, --config <file>", "the config", "hostlink.yaml");
}

function server(name: string, description: string, defaultPort: number): Command {
  return configured(name, description)
    .option("-p, --port <number>", "the port to listen on; 0 picks a free one", port, defaultPort)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--data <folder>", "where to keep data (default: .hostlink beside the config)");
}

program
  .command("init")
  .description("write ./hostlink.yaml, with a service for each copybook on a sandbox program that echoes")
  .argument("<copybook...>")
  .addOption(copyPath())
  .option("--force", "replace a hostlink.yaml that exists")
  .action(async (copybooks, options) => (await import("./commands/init.ts")).init(copybooks, options));

server("serve", "run the gateway, and the sandboxes that the config has", 8080)
  .addOption(trace())
  .action(async (options) => (await import("./commands/serve.ts")).serve(options));

server("api", "run the API alone, with connectors and DynamoDB elsewhere", 8080).action(async (options) =>
  (await import("./commands/api.ts")).api(options),
);

server("connector", "run a connector alone", 8081)
  .option("--advertise <address>", "the address at which the API reaches this process (default: where it listens)")
  .addOption(trace())
  .action(async (options) => (await import("./commands/connector.ts")).connector(options));

server("sandbox", "run a stand-in region alone", 2067)
  .option("--system <name>", "the system to stand in for (default: the first with a sandbox)")
  .option("--sockets-port <number>", "also listen as CICS Sockets does, on this port; 0 picks a free one", port)
  .option("--tn3270-port <number>", "also serve 3270 terminals and printers, on this port; 0 picks a free one", port)
  .action(async (options) => (await import("./commands/sandbox.ts")).sandbox(options));

configured("doctor", "check each system's link step by step, without running a business program")
  .option("--system <name>", "check only this system")
  .option("--identity <lu>", "connect as this localLu of connector.identities (default: the identity in lu62)")
  .option("--json", "print JSON in place of lines")
  .addOption(trace())
  .action(async (options) => (await import("./commands/doctor.ts")).doctor(options));

configured("openapi", "print the OpenAPI document").action(async (options) =>
  (await import("./commands/openapi.ts")).openapi(options),
);

const copybook = program.command("copybook").description("show a copybook's layout, or convert its data");

function choice(flags: string, description: string, ...choices: string[]): Option {
  return new Option(flags, description).choices(choices);
}

function onCopybook(name: string, description: string): Command {
  return copybook
    .command(name)
    .description(description)
    .argument("<file>", "the copybook")
    .option("--record <name>", "the 01 level to use (default: the first record)")
    .addOption(copyPath())
    .addOption(choice("--format <form>", "the source format, in place of detecting it", "fixed", "free"))
    .option("--source-code-page <page>", "the code page of a copybook file in EBCDIC")
    .addOption(choice("--decimal-point <sign>", "comma, for programs with DECIMAL-POINT IS COMMA", "period", "comma"));
}

function converter(name: string, description: string, input: string): Command {
  return onCopybook(name, description)
    .argument(`[${input}]`, "the input (default: standard input)")
    .option("-o, --output <file>", "written only if all goes well (default: standard output)")
    .option("--record-length <bytes>", "the length of records that are padded", recordLength)
    .addOption(new Option("--rdw", "each record follows a record descriptor word").conflicts("recordLength"))
    .option("--code-page <page>", "the data's code page (default: 037)")
    .addOption(choice("--names <style>", "acctId, the default, or ACCT-ID", "camel", "cobol"))
    .addOption(
      choice(
        "--byte-order <order>",
        "of binary fields and floats (default: by code page)",
        "big",
        "little",
        "little-comp-5",
      ),
    )
    .addOption(choice("--floats <format>", "of COMP-1 and COMP-2 (default: by code page)", "hex", "ieee"))
    .addOption(new Option("--json", "changes nothing: the text side is always JSON").hideHelp());
}

onCopybook("layout", "print each item's offset and length")
  .option("--json", "print JSON in place of a table")
  .action(async (file, options) => (await import("./commands/copybook-layout.ts")).layout(file, options));

converter("decode", "convert a data set to JSON Lines", "data").action(async (file, data, options) =>
  (await import("./commands/copybook-convert.ts")).decode(file, data, options),
);

converter("encode", "convert JSON Lines to a data set", "jsonl").action(async (file, jsonl, options) =>
  (await import("./commands/copybook-convert.ts")).encode(file, jsonl, options),
);

// A reader such as `head` may stop early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  process.stderr.write(`${error.message}\n`, () => process.exit(1));
}
