import { Agent, request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { decodeFrame, encodeFrame } from "../../base/frame.ts";
import { messageOf } from "../../base/user-error.ts";
import { type Answer, type Method, pathOf } from "./protocol.ts";

const CONNECT_MS = 2000;
/** Far below the connector's own idle limit, so that it never closes a socket that we are about to use. */
const IDLE_MS = 4000;

/** No answer came. `sent` is false only if it is certain that the connector did not take the request. */
export interface Silence {
  readonly silence: string;
  readonly sent: boolean;
}

/** Sends each request once, and says whether a failed one may have arrived. */
export class Poster {
  readonly #secret: string;
  #agent: Agent = newAgent();
  #usedAt = 0;

  constructor(secret: string) {
    this.#secret = secret;
  }

  post(url: string, method: Method, argument: unknown, timeoutMs: number): Promise<Answer | Silence> {
    const body = encodeFrame(argument);
    const headers = { authorization: `Bearer ${this.#secret}`, "content-length": body.length };
    return new Promise((resolve) => {
      let sent = false;
      const request = httpRequest(url + pathOf(method), { method: "POST", agent: this.#freshAgent(), headers });
      const giveUp = (): void => void request.destroy(new Error("it did not answer in time"));
      let timer = setTimeout(giveUp, CONNECT_MS);
      function settle(answer: Answer | Silence): void {
        clearTimeout(timer);
        resolve(answer);
      }
      function connected(): void {
        sent = true;
        clearTimeout(timer);
        timer = setTimeout(giveUp, timeoutMs);
      }
      const failed = (error: unknown): void => settle({ silence: messageOf(error), sent });
      request.on("socket", (socket) => (socket.connecting ? socket.once("connect", connected) : connected()));
      request.on("error", failed).on("response", (response) => {
        const status = response.statusCode ?? 0;
        if (status === 200) {
          buffer(response)
            .then(decodeFrame)
            .then((answer) => settle(answer as Answer), failed);
          return;
        }
        response.resume();
        // A proxy may answer 5xx after it has passed the request on.
        settle({ silence: status === 401 ? "it refused our secret" : `it answered ${status}`, sent: status >= 500 });
      });
      request.end(body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }

  /** Lambda freezes a function with its timers, so a kept socket may be far older than its timer thinks. */
  #freshAgent(): Agent {
    const now = Date.now();
    if (now - this.#usedAt > IDLE_MS) this.#agent = newAgent();
    this.#usedAt = now;
    return this.#agent;
  }
}

function newAgent(): Agent {
  return new Agent({ keepAlive: true, timeout: IDLE_MS });
}
