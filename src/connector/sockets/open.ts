import type { ReplyHeader } from "../../agent/envelope.ts";
import type { Stream } from "../../agent/stream.ts";
import { type StreamFormat, streamFormat } from "../../agent/stream-format.ts";
import { messageOf } from "../../base/user-error.ts";
import type { Credentials, SocketsSettings, System } from "../../catalog/catalog.ts";
import { codePage } from "../../ebcdic/index.ts";
import { AgentSocket } from "./agent-socket.ts";
import { type ConnectOptions, connectStream, OPEN_MS, socketReason } from "./connect.ts";
import { OpenError, SignOnRefused } from "./open-error.ts";
import { readRefusal } from "./refusal.ts";

export interface OpenOptions extends ConnectOptions {
  /** The default is the system's. */
  readonly transaction?: string;
  /** Without them nobody signs on, even if the system has a user. */
  readonly credentials?: Credentials;
}

const SIGN_ON_ID = "SIGN-ON";

/** By RESP and RESP2 of VERIFY PHRASE. */
const SIGN_ON_REASONS: Readonly<Record<string, string>> = {
  "70/3": "the password has expired",
  "70/19": "the user is revoked",
};

/** Connects, has the listener start the agent, reads its greeting and signs on. It rejects with an OpenError. */
export async function openAgentSocket(
  system: Pick<System, "codePage" | "transaction">,
  settings: SocketsSettings,
  options: OpenOptions = {},
): Promise<AgentSocket> {
  const { transaction = system.transaction, credentials, signal, timeoutMs = OPEN_MS, onStep } = options;
  const format = streamFormat(system.codePage);
  const stream = await connectStream(settings, options);
  const timer = setTimeout(() => stream.destroy(new Error(`no answer within ${timeoutMs / 1000} seconds`)), timeoutMs);
  const stop = (): void => stream.destroy(new Error("the connector is stopping"));
  signal?.addEventListener("abort", stop);
  try {
    const length = settings.listener === "standard" ? 4 : settings.messageLength;
    if (length > 0) stream.write(codePage(system.codePage).encode(transaction.padEnd(length).slice(0, length)));
    const greeting = await format.readReply(stream);
    await checkStarted(stream, greeting ?? stream.take(stream.unread.length), transaction, settings);
    onStep?.("listener");
    checkGreeting(greeting, format, transaction);
    if (stream.unread.length > 0) throw new OpenError("agent", `transaction ${transaction} sent more than a greeting`);
    onStep?.("agent");
    const socket = new AgentSocket(stream, format);
    if (credentials) {
      timer.refresh();
      await signOn(socket, format, credentials);
      onStep?.("sign-on");
    }
    if (!socket.usable) throw new OpenError("agent", `transaction ${transaction} did not wait for a request`);
    return socket;
  } catch (error) {
    stream.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  }
}

/** Throws unless the first bytes came from a task that the listener started. */
async function checkStarted(
  stream: Stream,
  first: Uint8Array,
  transaction: string,
  { tls }: SocketsSettings,
): Promise<void> {
  const { error } = stream;
  // Under TLS 1.3 the host judges our certificate after our side of the handshake has ended.
  if (error?.code?.startsWith("ERR_SSL_")) throw new OpenError("tls", `the host ended TLS: ${socketReason(error)}`);
  const closed = `it closed the connection${tls ? ", as a host also does that refuses our certificate" : ""}`;
  const silence = error ? socketReason(error) : closed;
  const refusal = first.length === 0 ? silence : await readRefusal(stream, first);
  if (refusal) throw new OpenError("listener", `the listener did not start transaction ${transaction}: ${refusal}`);
}

function checkGreeting(greeting: Uint8Array | undefined, { envelope }: StreamFormat, transaction: string): void {
  try {
    if (!greeting) throw new Error("it ends early");
    const { result } = envelope.reply.decode(greeting).header;
    if (result !== "HELO") throw new Error("it is not HELO");
  } catch (error) {
    throw new OpenError("agent", `the greeting of transaction ${transaction} is not our agent's: ${messageOf(error)}`);
  }
}

async function signOn(socket: AgentSocket, format: StreamFormat, credentials: Credentials): Promise<void> {
  const { userId } = credentials;
  const { request, reply } = format.envelope;
  const encode = (password: string): Uint8Array =>
    request.encode({ requestId: SIGN_ON_ID, verb: "SIGN" }, format.signOn.encode({ userId, password }));
  let bytes: Uint8Array;
  let header: ReplyHeader;
  try {
    bytes = encode(credentials.password);
  } catch (error) {
    throw new SignOnRefused(`the sign-on of user ${userId} cannot be sent: ${messageOf(error)}`);
  }
  try {
    header = reply.decode(await socket.exchange(bytes, encode(""))).header;
  } catch (error) {
    const why = messageOf(error).replace(/\.$/, "");
    throw new OpenError("sign-on", `the sign-on of user ${userId} got no answer that we can read (${why})`);
  }
  if (header.result === "OKAY" && header.requestId === SIGN_ON_ID) return;
  if (header.result !== "SIGN") {
    throw new OpenError("sign-on", `the agent's reply does not fit the sign-on of user ${userId}`);
  }
  const known = SIGN_ON_REASONS[`${header.cicsResp}/${header.cicsResp2}`];
  throw new SignOnRefused(
    `the host refused the sign-on of user ${userId}: ${known ?? "the user id or password is not accepted"}`,
  );
}
