import { describe, expect, onTestFinished, test, vi } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { Display } from "../../src/tn3270/display/index.ts";
import { connectTn3270 } from "../../src/tn3270/io/index.ts";
import { Printer } from "../../src/tn3270/print/index.ts";
import type { SessionRecord } from "../../src/tn3270/session.ts";
import { bankYaml, catalogOf, sandboxOf } from "../support/gateway.ts";

const PRINTER = "IBM-3287-1";

/** The bank, with more transactions: each id to the body of an async function of `cics` and `terminal`. */
async function bank(modules: Record<string, string> = {}, users = "") {
  const ids = Object.keys(modules);
  const yaml = bankYaml()
    .replace("      files:", `${users && `      users: ${users}\n`}      files:`)
    .replace(
      "      transactions:\n",
      (line) => line + ids.map((id) => `        ${id}: { module: ${id}.mjs }\n`).join(""),
    );
  const source = (id: string) => `export default async (cics) => { const { terminal } = cics;\n${modules[id]}\n};`;
  const [system] = catalogOf(yaml, Object.fromEntries(ids.map((id) => [`${id}.mjs`, source(id)]))).systems.values();
  const { tn3270Port } = await sandboxOf(system, { tn3270Port: 0 });

  async function connect(request = {}) {
    const defaults = { host: "127.0.0.1", port: tn3270Port, deviceType: "IBM-3279-2-E", timeoutMs: 5000 };
    const session = await connectTn3270({ ...defaults, ...request });
    onTestFinished(() => session.close());
    return session;
  }

  async function terminal(request = {}) {
    const session = await connect(request);
    const display = new Display(session.details.deviceType, cp037);
    const seen = { records: [] as SessionRecord[], closed: false, holdsAti: false };
    let wake = () => {};
    const text = () => display.screen().text.join("");
    const answered = (send: () => void) =>
      new Promise<string>((resolve) => {
        seen.records = [];
        wake = () => resolve(text());
        send();
      });
    await answered(() =>
      session.listen({
        record(record) {
          seen.records.push(record);
          if (record.type === "bind") display.bind(record.data);
          if (record.type === "3270") display.write(record.data);
          if (record.type === "sscp-lu") display.writeSscp(record.data);
          if (record.type === "bid" && seen.holdsAti) record.refuse("busy");
          else record.accept();
          if (record.sendData) wake();
        },
        closed() {
          seen.closed = true;
          wake();
        },
      }),
    );
    const send = (record: Uint8Array) => answered(() => session.send("3270", record));
    /** Each text goes in the next input field. */
    function press(key: string, ...texts: string[]) {
      const inputs = display.screen().fields.filter((field) => !field.protected);
      const fields = texts.map((text, index) => ({ row: inputs[index].row, col: inputs[index].col, text }));
      return send(display.press({ key, fields }));
    }
    const start = (line: string) => send(display.enterText(line));
    async function balance(account: string) {
      await start("BANK");
      await press("ENTER", "1");
      const screen = await press("ENTER", account);
      await press("PF3");
      await press("PF3");
      return /Balance[ .]+(\S+)/.exec(screen)?.[1];
    }
    const turns = () =>
      seen.records.map(({ data, sendData, keyboardRestore }) => [data[1] & 2, sendData, keyboardRestore]);
    return { session, display, seen, text, answered, send, press, start, balance, turns };
  }

  async function printer(request: object) {
    const session = await connect({ deviceType: PRINTER, ...request });
    const [device, jobs] = [new Printer(cp037), []];
    await new Promise<void>((bound) =>
      session.listen({
        record({ type, data }) {
          if (type === "bind") bound();
          if (type === "scs") device.write(type, data);
          if (type === "print-eoj") jobs.push(device.endJob());
        },
        closed() {},
      }),
    );
    return jobs;
  }
  return { connect, terminal, printer };
}

describe("LUs", () => {
  test("come from a pool or by name, and a name is free again once its terminal has gone", async () => {
    const { connect } = await bank();
    expect([(await connect()).details.luName, (await connect()).details.luName]).toEqual(["SBT00001", "SBT00002"]);
    const named = await connect({ luName: "TELLER1" });
    expect(named.details.luName).toBe("TELLER1");
    await expect(connect({ luName: "teller1" })).rejects.toMatchObject({ step: "lu-in-use" });
    await expect(connect({ luName: "SBP00001" })).rejects.toMatchObject({ step: "lu" });
    await expect(connect({ deviceType: PRINTER, associate: "NOBODY" })).rejects.toMatchObject({ step: "lu" });
    await expect(connect({ deviceType: "IBM-3179-9" })).rejects.toMatchObject({ step: "device" });
    named.close();
    await vi.waitFor(() => connect({ luName: "TELLER1" }), 5000);
  });

  test("a job goes to the terminal's own printer or a named one, as text", async () => {
    const region = await bank({ LONG: 'await terminal.print("a\\x04b\\r\\n".repeat(2000) + "\\fend", "hall")' });
    const [first, second] = [await region.terminal(), await region.terminal()];
    const own = await region.printer({ associate: first.session.details.luName });
    const hall = await region.printer({ luName: "HALL" });
    expect(await second.start("STMT 3")).toContain("THE PRINTER IS NOT CONNECTED");
    expect(await first.start("STMT 4")).toContain("STATEMENT SENT");
    await second.start("LONG");
    await vi.waitFor(() =>
      expect([own, hall]).toEqual([[expect.stringContaining("00000004")], [`${"a b\n".repeat(2000)}\fend\n`]]),
    );
  });
});

describe("terminal control", () => {
  test("binds, welcomes, and names a transaction that it does not know", async () => {
    const { seen, text, start, press, display } = await (await bank()).terminal();
    expect(seen.records.map(({ type }) => type)).toEqual(["bind", "3270"]);
    expect(text()).toContain("WELCOME TO THE HOSTLINK SANDBOX");
    expect(await start("nope")).toMatch(/DFHAC2001 \d\d:\d\d:\d\d SANDBOX Transaction 'NOPE' is not recognized/);
    expect(display.screen().fields).toEqual([]);
    expect((await press("CLEAR")).trim()).toBe("");
  });

  test("gives up the turn on the last write only, and marks the end of the task", async () => {
    const TALK = 'terminal.send("one"); await terminal.converse("two"); terminal.send("three"); terminal.send("four")';
    const { start, turns } = await (await bank({ TALK })).terminal();
    expect(await start("TALK")).toContain("two");
    expect(turns()).toEqual([
      [0, false, false],
      [2, true, false],
    ]);
    expect(await start("x")).toContain("four");
    expect(turns()).toEqual([
      [0, false, false],
      [2, true, true],
    ]);
  });

  test("passes input and a copy of the state to the next transaction", async () => {
    const { start, press } = await (
      await bank({
        ASK: `const state = { typed: terminal.input.text };
          terminal.next("SHOW", state);
          state.typed = "changed";
          terminal.send([
            { name: "a", row: 1, col: 2, length: 3, input: true },
            { name: "b", row: 2, col: 1, length: 5, input: true, text: "kept", cursor: true },
          ]);`,
        SHOW: "const { key, fields } = terminal.input; terminal.send(JSON.stringify([terminal.state, key, fields]))",
      })
    ).terminal();
    await start("ask Some data");
    expect(await press("PF24", "é")).toContain('[{"typed":"Some data"},"PF24",{"a":"é","b":"kept"}]');
  });

  test("sends colour only to a model that takes it", async () => {
    const region = await bank();
    const colors = async (deviceType: string) =>
      (await region.terminal({ deviceType })).display.screen().fields.flatMap(({ color }) => color ?? []);
    expect(await colors("IBM-3279-3-E")).toContain("turquoise");
    expect(await colors("IBM-3278-2")).toEqual([]);
  });

  test("keeps orders out of a field's text", async () => {
    const { start, display } = await (
      await bank({ RAW: 'terminal.send([{ row: 1, col: 2, text: "a\\x1d-\\x11  \\x9f\\0b" }])' })
    ).terminal();
    await start("RAW");
    expect(display.screen().fields.map(({ text }) => text)).toEqual(["a -     b", ""]);
  });

  test.for([
    ['terminal.send([{ row: 1, col: 2, length: 2, text: "100" }])', "AEIV"],
    ['terminal.send([{ row: 1, col: 2, text: "ab" }, { row: 1, col: 4, text: "c" }])', "AEIP"],
    ['terminal.send([{ row: 24, col: 80, text: "ab" }])', "AEIP"],
    ['terminal.send([{ row: 1, col: 2, color: "mauve" }])', "AEIP"],
    ['terminal.send("\\u20ac")', "AEIP"],
    ['terminal.send("a\\n".repeat(24))', "AEIV"],
    ['terminal.next("BANK", "x".repeat(40000))', "AEIV"],
    ['for (let n = 0; n <= 100; n++) terminal.start("TICK")', "AEIP"],
    ['terminal.send("done"); throw new Error("late")', "ASRA"],
  ])("%s abends %s, and shows nothing else", async ([BAD, code]) => {
    const { start, seen } = await (await bank({ BAD })).terminal();
    expect(await start("BAD")).toContain(`Transaction BAD failed with abend ${code}.`);
    expect(seen.records).toHaveLength(1);
  });

  test("ignores a record that no key could have sent", async () => {
    const { start, send, press } = await (await bank()).terminal();
    await start("BANK");
    // An unknown AID, half an address, a protected field, and two characters for the option's one.
    for (const hex of ["01", "7d40", "7d40401140c1f1", "7d404011c44df1f1"]) {
      expect(await send(Buffer.from(hex, "hex"))).toMatch(/MAIN MENU(?!.*CHOOSE)/);
    }
    expect(await send(Buffer.from("7d404011c44df1", "hex"))).toContain("ACCOUNT INQUIRY");
    expect(await press("PF3")).toContain("MAIN MENU");
  });

  test("bids for a started transaction until the terminal takes it", async () => {
    const { start, seen, text } = await (await bank()).terminal();
    seen.holdsAti = true;
    await start("TICK 0");
    await vi.waitUntil(() => seen.records.filter(({ type }) => type === "bid").length >= 2, 5000);
    expect(text()).toContain("TICK SCHEDULED");
    seen.holdsAti = false;
    await vi.waitUntil(() => text().includes("TOCK"), 5000);
    expect(seen.records.slice(-2)).toMatchObject([{ type: "bid" }, { sendData: true, keyboardRestore: true }]);
  });

  test("SYSREQ leaves the application and comes back to its screen, and ATTN returns the turn", async () => {
    const { start, answered, session, press } = await (await bank()).terminal();
    await start("BANK");
    expect(await answered(() => session.systemRequest())).toContain("TYPE LOGOFF");
    expect(await answered(() => session.systemRequest())).toContain("MAIN MENU");
    expect(await answered(() => session.attention())).toContain("MAIN MENU");
    expect(await press("ENTER", "3")).toContain("ACCOUNT LIST");
  });
});

describe("units of work", () => {
  test("an abend backs out", async () => {
    const { start, balance } = await (await bank()).terminal();
    expect(await start("BOOM 5")).toMatch(/DFHAC2206 .* Transaction BOOM failed with abend BOOM\./);
    expect(await balance("5")).toBe("1000.00");
  });

  test("a terminal that goes away backs out, and frees its locks", async () => {
    const region = await bank({ HOLD: 'await cics.delete("ACCOUNTS", "00000005"); await terminal.converse("held")' });
    const [holder, { start, press }] = [await region.terminal(), await region.terminal()];
    expect(await holder.start("HOLD")).toContain("held");
    await start("BANK");
    await press("ENTER", "2");
    const posted = press("ENTER", "5", "D", "0.01");
    holder.session.close();
    expect(await posted).toMatch(/New balance[ .]+1000\.01/);
  });

  test("an update refuses a bad amount, and a second ENTER posts nothing", async () => {
    const { start, press } = await (await bank()).terminal();
    await start("BANK");
    await press("ENTER", "2");
    for (const amount of ["1.005", "0", "-1"]) expect(await press("ENTER", "5", "D", amount)).toContain("AN AMOUNT IS");
    expect(await press("ENTER", "5", "W", "1000.01")).toContain("INSUFFICIENT FUNDS");
    expect(await press("ENTER", "5", "D", "99999998999.99")).toMatch(/New balance[ .]+99999999999\.99/);
    expect(await press("ENTER")).toContain("THE ACTION IS D OR W");
  });

  test("a transfer moves both halves or neither", async () => {
    const { start, press, balance } = await (await bank()).terminal();
    await start("XFER");
    await press("ENTER", "1", "9999", "25");
    expect(await press("ENTER")).toContain("ACCOUNT NOT FOUND");
    expect(await press("ENTER", "1", "2")).toContain("CONFIRM TRANSFER");
    // A transaction id is no answer to this screen, so it must not confirm.
    expect(await start("BANK")).toContain("CONFIRM TRANSFER");
    expect(await press("ENTER")).toContain("TRANSFER COMPLETE: 25.00 FROM 00000001 TO 00000002");
    expect([await balance("1"), await balance("2")]).toEqual(["975.00", "1025.00"]);
  });
});

describe("sign-on", () => {
  test("is needed once there are users, and lasts until CESF", async () => {
    const region = await bank({ WHO: "terminal.send('user ' + cics.userId)" }, "{ TELLER: Secret1 }");
    const { start, press, display, seen } = await region.terminal();
    expect(await start("WHO")).toContain("DFHAC2002");
    await start("CESN");
    expect(display.screen().fields).toContainEqual(expect.objectContaining({ row: 11, col: 26, hidden: true }));
    expect(await press("ENTER", "other", "Secret1")).toContain("DFHCE3530");
    expect(await press("ENTER", "teller", "SECRET1")).toContain("DFHCE3532");
    expect(await press("ENTER")).toContain("DFHCE3523");
    expect(await press("ENTER", "teller", "Secret1")).toContain("DFHCE3549");
    expect(await start("WHO")).toContain("user TELLER");
    expect(await start("CESF")).toContain("DFHCE3590");
    expect(await start("WHO")).toContain("DFHAC2002");
    await start("cesf logoff");
    expect(seen).toMatchObject({ closed: true, records: [{ type: "unbind" }] });
  });

  test("a module cannot take the place of CESN", () => {
    const yaml = "systems: { S: { sandbox: { transactions: { CESN: { module: a.js } } } } }";
    expect(() => catalogOf(yaml, { "a.js": "" })).toThrow(/CESN.*is built into the sandbox/);
  });
});
