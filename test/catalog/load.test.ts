import { expect, test } from "vitest";
import { SourceError } from "../../src/base/user-error.ts";
import { catalogOf, copybook } from "../support/gateway.ts";

const files = {
  "A.cpy": copybook("01 A.", "05 ACCT-ID PIC 9(4).", "05 HOME.", "10 CITY PIC X(6).", "01 B.", "05 NOTE PIC X(40)."),
  "BIG.cpy": copybook("01 BIG.", "05 BULK PIC X(32501)."),
  "BAD.cpy": copybook("01 BAD.", "05 AMOUNT PIC 9(X)."),
};
const system = "systems:\n  S:\n    sandbox: {}\n";
const service = (settings: string) => `${system}services:\n  a: { program: p, ${settings} }\n`;
const variable = (name: string) => `$\{${name}}`;

function mistakeIn(yaml: string) {
  try {
    catalogOf(yaml, files);
  } catch (error) {
    expect(error).toBeInstanceOf(SourceError);
    return error as SourceError;
  }
  throw new Error("the config was accepted");
}

test("the defaults of lu62 lead to a sandbox", () => {
  const { systems } = catalogOf("systems:\n  P:\n    lu62: { dlsw: { host: 127.0.0.1 } }");
  expect(systems.get("P")).toMatchObject({
    codePage: "037",
    transaction: "HLNK",
    lu62: { dlsw: { port: 2067 }, partnerLu: "HOSTLINK.SANDBOX", mode: "#INTER", sessions: 32 },
  });
});

test.each(["037", '"037"', "37", "cp037", "IBM-037"])("code page %s is 037", (name) => {
  expect(catalogOf(`${system}    codePage: ${name}`).systems.get("S").codePage).toBe("037");
});

test("the environment is read, also inside braces, and stays text", () => {
  const yaml = `systems:
  P:
    description: ${variable("NOTE")} $${variable("KEPT")}
    userId: ${variable("WHO:-guest")}
    password: 00123
    lu62: { dlsw: { host: 127.0.0.1, port: ${variable("PORT")} } } # ${variable("UNSET")}`;
  expect(catalogOf(yaml, {}, { PORT: "2065", NOTE: "a: { b" }).systems.get("P")).toMatchObject({
    description: `a: { b ${variable("KEPT")}`,
    credentials: { userId: "GUEST", password: "00123" },
    lu62: { dlsw: { port: 2065 } },
  });
});

test("a file with a BOM, CRLF or UTF-16 reads as a clean one", () => {
  const yaml = service("copybook: A.cpy, route: 'GET /a/{acctId}'");
  const saved = `\ufeff${yaml.replaceAll("\n", "\r\n")}`;
  for (const bytes of [Buffer.from(saved), Buffer.from(saved, "utf16le")]) {
    expect(catalogOf("", { ...files, "hostlink.yaml": bytes }).services).toEqual(catalogOf(yaml, files).services);
  }
});

test("request and response may be two records, and the COMMAREA fits both", () => {
  const { services } = catalogOf(service("request: A.cpy, response: { copybook: A.cpy, record: B }"), files);
  expect(services.get("a")).toMatchObject({ program: "P", request: { record: { length: 10 }, length: 40 } });
});

test("a system may have only terminals, and a file no services", () => {
  expect(
    catalogOf("systems:\n  T:\n    tn3270: { host: 127.0.0.1, port: 2323 }").systems.get("T").lu62,
  ).toBeUndefined();
});

test.each([
  ["", 1, /at least one system/],
  ["systems:\n  S:\n   a: 1\n  b", 4, /not valid YAML/],
  [`${system}  S: {}`, 4, /unique/],
  [`${system}    codepage: 37`, 4, /unknown key; did you mean "codePage"/],
  [`${system}    codePage: 9999`, 4, /9999/],
  [`${system}    lu62: { dlsw: {} }`, 4, /cannot be used together with sandbox/],
  [`${system}    description: ${variable("NOPE")}`, 4, /variable NOPE is not set/],
  ["systems:\n  S:\n    lu62:\n      dlsw: {}\n      mode: #INTER", 5, /needs quotes/],
  ["systems:\n  S:\n    lu62:\n      dlsw: { port: 70000 }", 4, /from 1 to 65535/],
  ["systems:\n  S:\n    sandbox:\n      programs:\n        R: { read: NOPE }", 5, /no file "NOPE"/],
  ["systems:\n  S:\n    sandbox:\n      programs:\n        TOOLONGNAME: { echo: true }", 5, /1 to 8/],
  [`${system}services:\n  a: { copybook: A.cpy }`, 5, /a\.program: is required/],
  [service("copybook: NOPE.cpy"), 5, /no file .*NOPE\.cpy/],
  [service("copybook: A.cpy, record: C"), 5, /C/],
  [service("copybook: BIG.cpy"), 5, /32501 bytes/],
  [service("request: A.cpy"), 5, /both request and response/],
  [service("copybook: A.cpy, system: T"), 5, /no system "T"/],
  [service("copybook: A.cpy, route: 'GET /a/{acctID}'"), 5, /did you mean "acctId"/],
  [service("copybook: A.cpy, route: 'FETCH /a'"), 5, /must be a method/],
  [service("copybook: A.cpy, route: 'GET /a/*'"), 5, /not a path segment/],
  [service("copybook: A.cpy, route: 'GET /v1/systems/x'"), 5, /own routes/],
  [`${service("copybook: A.cpy, route: GET /a")}  b: { program: p, copybook: A.cpy, route: GET /a }`, 6, /service a/],
])("mistake %# has its line and cause", (yaml, line, cause) => {
  expect(mistakeIn(yaml)).toMatchObject({
    file: expect.stringMatching(/hostlink\.yaml$/),
    line,
    reason: expect.stringMatching(cause),
  });
});

test("a copybook's mistake is placed in the copybook", () => {
  expect(mistakeIn(service("copybook: BAD.cpy"))).toMatchObject({ file: expect.stringMatching(/BAD\.cpy$/), line: 2 });
});

test("an error never shows a password", () => {
  expect(mistakeIn(`${system}    userId: A\n    password: far-too-long-marker`).message).not.toContain("marker");
});
