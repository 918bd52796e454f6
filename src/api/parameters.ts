import type { Context } from "hono";
import { sameNumber } from "../base/exact-json.ts";
import { isObject, pointerTo } from "../base/json.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Parameter, Route } from "../catalog/catalog.ts";
import { invalidRequest, type Mistake } from "./problem.ts";

/** Puts the route's parameters into `body`, which then holds the whole request. */
export function addParameters(c: Context, route: Route, body: unknown): void {
  const mark = c.req.url.indexOf("?");
  if (mark < 0 && route.parameters.length === 0) return;
  const query = new URLSearchParams(mark < 0 ? "" : c.req.url.slice(mark));
  const mistakes = queryMistakes(query, route);
  for (const parameter of route.parameters) {
    const { name, field } = parameter;
    const text =
      parameter.in === "path" ? c.req.param(name) : parameter.in === "query" ? query.get(name) : c.req.header(name);
    const reason = mistakeIn(parameter, text ?? undefined, body);
    if (reason) mistakes.push({ pointer: pointerTo(field), reason: `${reason} the ${parameter.in} parameter ${name}` });
  }
  if (mistakes.length > 0) throw invalidRequest(mistakes);
}

function queryMistakes(query: URLSearchParams, route: Route): Mistake[] {
  const known = route.parameters.filter((parameter) => parameter.in === "query").map(({ name }) => name);
  const seen = new Set<string>();
  for (const name of query.keys()) {
    const reason = known.includes(name)
      ? seen.has(name) && "is given twice"
      : `is not a query parameter of this route${didYouMean(name, known)}`;
    if (reason) return [{ pointer: pointerTo([name]), reason }];
    seen.add(name);
  }
  return [];
}

/** Places the parameter, or gives the start of the reason why not. The body may repeat a path parameter only. */
function mistakeIn(parameter: Parameter, text: string | undefined, body: unknown): string | undefined {
  const inBody = parameter.field.reduce(
    (parent, key) => (isObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined),
    body,
  );
  if (inBody !== undefined && parameter.in !== "path") return "may not be in the body; give it as";
  if (text === undefined) return parameter.required ? "is required, as" : undefined;
  // Runtimes do not agree on what other bytes in a header mean.
  if (parameter.in === "header" && /[^\t -~]/.test(text)) return "must be ASCII in";
  const value = typedValue(parameter, text);
  if (inBody === undefined) place(body, parameter.field, value);
  else if (inBody !== value && !(typeof inBody === "number" && sameNumber(String(inBody), text))) return "differs from";
  return undefined;
}

/** Every kind of field takes text but a boolean. */
function typedValue({ node }: Parameter, text: string): string | boolean {
  const choice = node?.kind === "choice" ? node.choices.find(({ value }) => String(value) === text) : undefined;
  return choice?.value ?? text;
}

/** A body of the wrong shape is left to the encoder. */
function place(body: unknown, field: readonly string[], value: unknown): void {
  let parent = body;
  for (const [depth, name] of field.entries()) {
    if (!isObject(parent)) return;
    if (!Object.hasOwn(parent, name)) {
      Object.defineProperty(parent, name, { value: depth === field.length - 1 ? value : {}, enumerable: true });
    }
    parent = parent[name];
  }
}
