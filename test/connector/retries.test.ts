// Orders of events that a real host gives too seldom to wait for, played by a scripted one.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { Failure } from "../../src/base/failure.ts";
import { keyReused } from "../../src/connector/client/key-failures.ts";
import { KeyedLinks } from "../../src/connector/client/keyed-link.ts";
import { HostSystem } from "../../src/connector/host-system.ts";
import { UnitOfWork } from "../../src/connector/luw/unit-of-work.ts";
import { KeyItems } from "../../src/state/keys.ts";
import { bankYaml, catalogOf, tableOf } from "../support/gateway.ts";

const data = { commarea: Buffer.from("x"), length: 1 };
const request = { requestId: "TEST", system: "BANK", program: "DEPOSIT", data, timeoutMs: 10_000 };
const keyed = (hash = "hash") => ({ ...request, key: { id: "key", hash, retentionMs: 60_000 } });
const failureOf = (promise: Promise<unknown>) => promise.catch(({ code, outcome }) => `${code} ${outcome}`);

describe("a key", () => {
  async function setUp() {
    const down = () => Promise.reject(new Failure("NO_CICS", "not-run", "The host is down."));
    const host = { link: vi.fn(down), inquire: vi.fn(down) };
    const links = new KeyedLinks(host, new KeyItems((await tableOf()).table, 60_000));
    async function send(sent = keyed()) {
      const claim = await links.claim(sent);
      return "data" in claim ? claim : await links.run(sent, claim);
    }
    return { host, links, send };
  }

  test("is in doubt once an attempt has gone again above a fence", async () => {
    const { host, links, send } = await setUp();
    const slow = await links.claim(keyed());
    host.inquire.mockResolvedValueOnce({ found: "fenced", attempt: 2 });
    expect(await failureOf(send())).toBe("NO_CICS not-run");

    host.link.mockRejectedValueOnce(new Failure("ROLLEDBACK", "not-run", "", { taskNumber: 1, fencedAttempt: 2 }));
    // Its process dies with the third attempt on the wire.
    host.link.mockReturnValueOnce(new Promise(() => {}));
    void links.run(keyed(), slow);
    await vi.waitFor(() => expect(host.link).toHaveBeenCalledTimes(3), 10_000);
    expect(await failureOf(send())).toBe("CICS_DIED unknown");
  });

  test("whose item is lost still replays after it was sent with another request", async () => {
    const { host, send } = await setUp();
    host.link.mockRejectedValueOnce(keyReused());
    expect(await failureOf(send(keyed("other")))).toBe("INVALID_REQUEST not-run");
    host.link.mockResolvedValueOnce({ data, outcome: "committed", replayed: true });
    expect(await send()).toMatchObject({ outcome: "committed", replayed: true });
  });

  test("is committed if the host says so, even in a reply that cannot be read", async () => {
    const { host, send } = await setUp();
    host.link.mockRejectedValueOnce(new Failure("INVALID_REPLY", "committed", ""));
    expect(await failureOf(send())).toBe("INVALID_REPLY committed");
    expect(await failureOf(send())).toBe("CICS_DIED committed");
  });
});

/** A system with one session, whose agent answers each verb as `answer` says. */
function scriptedHost(answer: (verb: string) => Promise<{ uow: string; body?: Uint8Array }>) {
  const system = catalogOf(bankYaml()).systems.get("BANK");
  const envelope = createEnvelope(system.codePage);
  const verbs: string[] = [];
  async function exchange(bytes: Uint8Array) {
    const { verb, requestId } = envelope.request.decode(bytes).header;
    verbs.push(verb);
    const { uow, body } = await answer(verb);
    return envelope.reply.encode({ requestId, result: "OKAY", uow, taskNumber: 1 }, body);
  }
  let free = Promise.resolve();
  function attach() {
    const turn = free;
    let end: () => void;
    free = new Promise((resolve) => {
      end = resolve;
    });
    return turn.then(() => ({ exchange, end, abandon: end, onLost() {} }));
  }
  return { verbs, host: new HostSystem(system, { attach, status: () => ({ state: "up" }) }) };
}

describe("a unit of work", () => {
  function open() {
    const context = { items: { storeLastLink: async () => ({}), move: async () => ({}), retentionMs: 60_000 } };
    const limits = { id: "luw", idleMs: 60_000, totalMs: 60_000 };
    const unit = new UnitOfWork(limits, { ...context, log: { warn() {} }, ended: async () => {} });
    onTestFinished(() => unit.expire("the test is over"));
    return unit;
  }

  test("is backed out by a reply that cannot be read, so that a retry cannot run the link twice", async () => {
    const body = Buffer.from("longer than the COMMAREA");
    const { host, verbs } = scriptedHost(async (verb) => (verb === "LINK" ? { uow: "OPEN", body } : { uow: "BACK" }));
    const unit = open();
    const send = async () => unit.prepare(keyed(), host).run();
    expect(await failureOf(send())).toBe("INVALID_REPLY backed-out");
    expect(await failureOf(send())).toBe("LUW_TOKEN not-run");
    expect(verbs).toEqual(["LINK", "BACK"]);
  });

  test("has a last link's key in progress for as long as its commit takes", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const { host } = scriptedHost(async (verb) => (verb === "LINK" ? { uow: "OPEN" } : new Promise(() => {})));
    const unit = open();
    const send = async (hash?: string) => unit.prepare({ ...keyed(hash), luw: { last: true } }, host).run();
    const first = failureOf(send());
    await vi.advanceTimersByTimeAsync(request.timeoutMs + 1);
    expect(await first).toBe("CICS_DIED unknown");
    expect(await failureOf(send())).toBe("KEY_IN_PROGRESS pending");
    expect(await failureOf(send("other"))).toBe("INVALID_REQUEST not-run");
  });
});

test("a password that stops working is not tried by the calls that wait for a session", async () => {
  const { host, verbs } = scriptedHost(async (verb) => {
    if (verb === "PROB") return { uow: "NONE" };
    throw new Failure("SECURITY_ERROR", "not-run", "The password has expired.");
  });
  const send = () => failureOf(host.link({ ...request, credentials: { userId: "TELLER", password: "OLD" } }));
  expect(await Promise.all([send(), send(), send()])).toEqual(Array(3).fill("SECURITY_ERROR not-run"));
  expect(verbs).toEqual(["PROB", "LINK"]);
});
