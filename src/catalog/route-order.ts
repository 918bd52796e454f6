import type { Route } from "./catalog.ts";

/** Orders routes so that `/accounts/new` is tried before `/accounts/{id}`. */
export function bySpecificity(a: Route, b: Route): number {
  return rank(a).localeCompare(rank(b));
}

function rank({ path }: Route): string {
  return path
    .split("/")
    .map((segment) => (segment.startsWith("{") ? "1" : "0"))
    .join("");
}
