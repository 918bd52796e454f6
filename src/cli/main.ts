#!/usr/bin/env node
import { Command, InvalidArgumentError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { UserError } from "../base/user-error.ts";

// Each command is loaded only when it runs, so that --help is quick.

const program = new Command("hostlink").description("An HTTP/JSON gateway to CICS.").version(manifest.version);

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("A port is from 0 to 65535.");
  return Number(text);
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

server("serve", "run the gateway, and the sandboxes that the config has", 8080).action(async (options) =>
  (await import("./commands/serve.ts")).serve(options),
);

server("sandbox", "run a stand-in region alone", 2067)
  .option("--system <name>", "the system to stand in for (default: the first with a sandbox)")
  .action(async (options) => (await import("./commands/sandbox.ts")).sandbox(options));

configured("openapi", "print the OpenAPI document").action(async (options) =>
  (await import("./commands/openapi.ts")).openapi(options),
);

// A reader such as `head` may stop early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  process.stderr.write(`${error.message}\n`, () => process.exit(1));
}
