import { createHash, randomBytes } from "node:crypto";

/** 192 random bits, fit for a URL. */
export function unguessable(): string {
  return randomBytes(24).toString("base64url");
}

/** 128 bits that stand for `parts`, as 32 hexadecimal digits. */
export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${Buffer.byteLength(part)}:`).update(part);
  return hash.digest("hex").slice(0, 32).toUpperCase();
}
