import { didYouMean } from "../base/suggest.ts";
import { METHODS, type Parameter, type Payload, type Route, type Service } from "./catalog.ts";
import { isSameField, type Slot, slotsOf } from "./parameters.ts";
import type { Site } from "./site.ts";

const SEGMENT = /^(?:[\w~-][\w.~-]*|\{[\w.-]+\})$/;

/** The gateway's own routes, now and in later releases. A service's route must be unable to match one. */
const RESERVED =
  /^\/(?:(?:docs|console|healthz|readyz|metrics|mcp|openapi\.json)|v1\/(?:services|systems|luws|calls|terminals|printers|conversations|admin))(?:\/|$)/;

export function standardRoute(service: string, parameters: readonly Parameter[]): Route {
  return { method: "POST", path: `/v1/services/${service}`, hasBody: true, parameters };
}

/** Reads `GET /accounts/{accountId}`. `sourced` are the query and header parameters that the config asks for. */
export function parseRoute(text: string, request: Payload, sourced: readonly Parameter[], site: Site): Route {
  const [verb = "", path = "", ...rest] = text.trim().split(/\s+/);
  const method = METHODS.find((known) => known === verb.toUpperCase());
  if (!method || !path.startsWith("/") || rest.length > 0) {
    throw site.error(`must be a method (${METHODS.join(", ")}) and a path, such as GET /accounts/{accountId}`);
  }
  const segments = path.slice(1).split("/");
  const wrong = segments.find((segment) => !SEGMENT.test(segment));
  if (wrong !== undefined) {
    throw site.error(`"${wrong}" is not a path segment: use letters, digits and - . _ ~, or one whole {field}`);
  }
  if (RESERVED.test(path) || /^(\/v1)?\/\{/.test(path)) throw site.error("could match one of the gateway's own routes");

  const slots = slotsOf(request);
  const names = segments.filter((segment) => segment.startsWith("{")).map((segment) => segment.slice(1, -1));
  const inPath = names.map((name): Parameter => ({ ...findSlot(name, slots, site), name, in: "path", required: true }));
  if (new Set(inPath.map(({ field }) => JSON.stringify(field))).size < names.length)
    throw site.error("names a field twice");
  const parameters = [...inPath, ...sourced];
  const hasBody = method !== "GET" && method !== "DELETE";
  if (!hasBody) {
    // With no body, the query is the only way to give the other fields.
    const others = slots.filter((slot) => !parameters.some((parameter) => isSameField(parameter, slot)));
    for (const slot of others) parameters.push({ ...slot, name: slot.field.join("."), in: "query" });
  }
  return { method, path, hasBody, parameters };
}

/** A field by its whole dotted path, or by its own name where only one field has it. */
function findSlot(name: string, slots: Slot[], site: Site): Slot {
  const exact = slots.find(({ field }) => field.join(".") === name);
  const [found, other] = exact ? [exact] : slots.filter(({ field }) => field.at(-1) === name);
  if (found && other) {
    throw site.error(`{${name}} could be ${found.field.join(".")} or ${other.field.join(".")}; write one of those`);
  }
  if (found) return found;
  const known = slots.map(({ field }) => field.at(-1) ?? "");
  throw site.error(`the request has no field "${name}"${didYouMean(name, known)}`);
}

export function checkRoutesDiffer(services: Iterable<Service>, site: Site): void {
  const owners = new Map<string, string>();
  for (const { name, routes } of services) {
    // Schemas in OpenAPI are named with a capital first, so two names must differ in more than that.
    const claims = routes.map(({ method, path }) => `${method} ${path.replace(/\{[^}]+\}/g, "{}")}`);
    for (const claim of [`the name ${name.charAt(0).toUpperCase()}${name.slice(1)}`, ...claims]) {
      const owner = owners.get(claim);
      if (owner) throw site.at(name, "route").error(`${claim} belongs to service ${owner} already`);
      owners.set(claim, name);
    }
  }
}
