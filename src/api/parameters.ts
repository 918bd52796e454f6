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
    const text = parameter.in === "path" ? c.req.param(parameter.name) : query.get(parameter.name);
    if (typeof text === "string" && !place(body, parameter, text)) {
      const reason = `differs from the ${parameter.in} parameter ${parameter.name}`;
      mistakes.push({ pointer: pointerTo(parameter.field), reason });
    }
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

/** False if the body already gives the field another value. A body of the wrong shape is left to the encoder. */
function place(body: unknown, { field }: Parameter, text: string): boolean {
  let parent = body;
  for (const [depth, name] of field.entries()) {
    if (!isObject(parent)) return true;
    const last = depth === field.length - 1;
    if (!Object.hasOwn(parent, name)) {
      Object.defineProperty(parent, name, { value: last ? text : {}, enumerable: true });
    }
    parent = parent[name];
  }
  return parent === text || (typeof parent === "number" && sameNumber(String(parent), text));
}
