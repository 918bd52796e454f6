import { execFileSync } from "node:child_process";

/** The end-to-end tests run what users run: the built command line. */
export default function build() {
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
}
