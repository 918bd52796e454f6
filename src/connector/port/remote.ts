import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { System } from "../../catalog/catalog.ts";
import type { TerminalItem } from "../../state/terminals.ts";
import type { AddTerminal, Step, StepResult, TerminalControl, TerminalStatus } from "../client/terminal-requests.ts";
import {
  type CallRequest,
  type Connector,
  type Finding,
  type InquiryRequest,
  type LinkReply,
  type LinkRequest,
  type LuwRequest,
  type LuwStatus,
  type OpenLuwRequest,
  type Owned,
  OwnerLost,
  type SessionCounts,
  type SystemStatus,
  type Waiting,
} from "../interface.ts";
import { Discovery } from "./discovery.ts";
import { Poster } from "./post.ts";
import type { Answer, Method } from "./protocol.ts";

/** What a connector may take beyond the wait that it was given. */
const SLACK_MS = 3000;
const INQUIRY_SLACK_MS = 500;
/** For a request that writes to DynamoDB, and does not wait for the host. */
const RECORD_MS = 10_000;

export interface RemoteOptions {
  readonly urls: readonly string[];
  readonly secret: string;
  readonly systems: readonly System[];
  readonly log: Log;
}

/** Connectors in other processes. New work spreads over all of them, and other work goes to its owner. */
export class RemoteConnector implements Connector {
  readonly #options: RemoteOptions;
  readonly #discovery: Discovery;
  readonly #poster: Poster;

  constructor(options: RemoteOptions) {
    this.#options = options;
    this.#discovery = new Discovery(options.urls);
    this.#poster = new Poster(options.secret);
  }

  link(request: LinkRequest): Promise<LinkReply> {
    return this.#send("link", request, request.luw, request.timeoutMs + SLACK_MS);
  }

  startCall(request: CallRequest): Promise<void> {
    return this.#send("startCall", request, request.link.luw, RECORD_MS);
  }

  awaitCall(request: Owned & Waiting): Promise<void> {
    return this.#send("awaitCall", request, request, request.waitMs + SLACK_MS);
  }

  openLuw(request: OpenLuwRequest): Promise<LuwStatus> {
    return this.#send("openLuw", request, undefined, RECORD_MS);
  }

  controlLuw(request: LuwRequest): Promise<LuwStatus> {
    return this.#send("controlLuw", request, request, request.waitMs + SLACK_MS);
  }

  inquire(request: InquiryRequest): Promise<Finding> {
    return this.#send("inquire", request, undefined, request.timeoutMs + INQUIRY_SLACK_MS);
  }

  addTerminal(request: AddTerminal): Promise<TerminalItem & TerminalStatus> {
    return this.#send("addTerminal", request, undefined, RECORD_MS);
  }

  stepTerminal(request: Owned & Waiting & Step): Promise<StepResult> {
    return this.#send("stepTerminal", request, request, request.waitMs + SLACK_MS);
  }

  controlTerminal(request: Owned & Waiting & TerminalControl): Promise<TerminalStatus> {
    return this.#send("controlTerminal", request, request, request.waitMs + SLACK_MS);
  }

  /** A system is up if any connector has it up, and its sessions are those of all. */
  async systems(): Promise<SystemStatus[]> {
    const urls = await this.#discovery.inTurn();
    const answers = await Promise.all(urls.map((url) => this.#poster.post(url, "systems", null, SLACK_MS)));
    const reports = answers.flatMap((answer) => ("result" in answer ? (answer.result as SystemStatus[]) : []));
    const silence = answers.find((answer) => "silence" in answer)?.silence ?? "no address was found";
    return this.#options.systems.map(({ name, description }) => {
      const own = reports.filter((report) => report.name === name);
      const up = own.filter(({ state }) => state === "up");
      if (up.length > 0) return { name, description, state: "up", sessions: total(up) };
      return own[0] ?? { name, description, state: "down", reason: `no connector answers: ${silence}` };
    });
  }

  close(): void {
    this.#poster.close();
  }

  async #send<Result>(method: Method, argument: unknown, owned: Owned | undefined, timeoutMs: number): Promise<Result> {
    if (!owned) return await this.#sendToAny(method, argument, timeoutMs);
    const [url] = owned.owner.split("#");
    if (!url) throw new OwnerLost(false);
    const answer = await this.#poster.post(url, method, argument, timeoutMs);
    if (!("silence" in answer)) return unwrap(answer);
    this.#options.log.warn({ connector: url, reason: answer.silence }, "connector does not answer");
    throw new OwnerLost(answer.sent);
  }

  /** Goes on to the next connector only when it is certain that this one ran nothing. */
  async #sendToAny<Result>(method: Method, argument: unknown, timeoutMs: number): Promise<Result> {
    const deadline = performance.now() + timeoutMs;
    let refusal: Answer | undefined;
    let silence = "no address was found";
    for (const url of await this.#discovery.inTurn()) {
      const leftMs = deadline - performance.now();
      if (leftMs < timeoutMs / 2) break;
      const answer = await this.#poster.post(url, method, argument, leftMs);
      if ("silence" in answer) {
        this.#discovery.failed(url);
        silence = answer.silence;
        if (answer.sent)
          throw new Failure("CICS_DIED", "unknown", `The connector was lost during the call: ${silence}`);
      } else if ("failure" in answer && answer.failure.code === "NO_CICS" && answer.failure.outcome === "not-run") {
        refusal = answer;
      } else {
        return unwrap(answer);
      }
    }
    if (refusal) return unwrap(refusal);
    throw new Failure("NO_CICS", "not-run", `No connector answers: ${silence}`);
  }
}

function unwrap<Result>(answer: Answer): Result {
  if ("failure" in answer) throw Failure.revive(answer.failure);
  if ("lost" in answer) throw new OwnerLost(answer.lost.mayHaveActed);
  return answer.result as Result;
}

function total(reports: SystemStatus[]): SessionCounts {
  const sum = (name: keyof SessionCounts): number =>
    reports.reduce((n, { sessions }) => n + (sessions?.[name] ?? 0), 0);
  return { limit: sum("limit"), idle: sum("idle"), busy: sum("busy"), queued: sum("queued") };
}
