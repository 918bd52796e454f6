import { openRegion, type RegionOptions } from "./region.ts";
import { install } from "./site.ts";

/**
 * A stand-in for CICS in which the COBOL agent runs, compiled by GnuCOBOL: call needsTools(context, "cobc") first.
 * Its code page is 819. It shares the SNA stack with the sandbox, and nothing else.
 */
export async function startCobolRegion(options: RegionOptions = {}) {
  return openRegion(await install({ demandSignOn: options.users !== undefined }), options);
}
