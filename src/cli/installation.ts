import { fileURLToPath } from "node:url";

// The build puts every bundle and chunk directly in dist/, so these hold whichever of them this file lands in.

export const CLI_SCRIPT: string = fileURLToPath(new URL("cli.js", import.meta.url));

export const ASSETS: string = fileURLToPath(new URL("assets", import.meta.url));
