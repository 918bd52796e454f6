type Fetch = (path: string, init?: RequestInit) => Response | Promise<Response>;
type Headers = Record<string, string>;

/** A JSON client for a URL or an app. Each call gives the status, the headers and the parsed body. */
export function client(target: string | Fetch) {
  const send: Fetch = typeof target === "string" ? (path, init) => fetch(target + path, init) : target;

  async function request(method: string, path: string, body?: BodyInit, headers: Headers = {}) {
    const response = await send(path, { method, body, headers });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get("content-type")?.includes("json") && bytes.length > 0;
    return { status: response.status, headers: response.headers, bytes, body: isJson ? JSON.parse(`${bytes}`) : {} };
  }

  return {
    request,
    get: (path: string, headers?: Headers) => request("GET", path, undefined, headers),
    post: (path: string, value?: unknown, headers?: Headers) =>
      request("POST", path, JSON.stringify(value), { "content-type": "application/json", ...headers }),
  };
}

export type Client = ReturnType<typeof client>;
