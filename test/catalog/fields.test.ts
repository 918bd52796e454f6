import { expect, test } from "vitest";
import { createCodec } from "../../src/copybook/codec/index.ts";
import { catalogOf, copybook } from "../support/gateway.ts";

const files = {
  "R.cpy": copybook(
    "01 R.",
    "05 ACCT-ID PIC 9(4).",
    "05 FUNC PIC X(3).",
    "88 READING VALUE 'INQ'.",
    "88 WRITING VALUE 'UPD'.",
    "05 HOME.",
    "10 CITY PIC X(8).",
    "05 WORK.",
    "10 CITY PIC X(8).",
    "05 BODY PIC X(2).",
    "05 NUM REDEFINES BODY PIC 99.",
    "05 N PIC 9.",
    "05 ROWS PIC X OCCURS 12.",
    "05 MORE PIC X OCCURS 0 TO 3 DEPENDING ON N.",
    "05 LAST-ONE PIC X.",
  ),
};

const head = "systems: { S: { sandbox: {} } }\nservices:\n  s:\n    program: P\n    copybook: R.cpy\n";

// The mistake is always on the last line.
test.each([
  ["ACCT-IX: { name: id }", /no field "ACCT-IX"; did you mean "ACCT-ID"/],
  ["CITY: { name: town }", /could be R.HOME.CITY or R.WORK.CITY/],
  ["N: {}\nR.n: {}", /same field as an earlier entry/],
  ["FUNC:\n  nmae: x", /unknown key/],
  ["FUNC:\n  constant: LONG", /does not fit FUNC/],
  ["ACCT-ID: { default: 1.5 }", /whole number/],
  ["FUNC: { name: acctId }", /ACCT-ID and FUNC the same key "acctId"/],
  ["HOME: { flatten: true }\nWORK: { flatten: true }", /same key "city"/],
  ["FUNC: { flatten: true }", /not a group/],
  ["FUNC:\n  hide: true\n  required: true", /together with hide/],
  ["FUNC: { only: output, required: true }", /the request does not take FUNC/],
  ["HOME: { hide: true }\nHOME.CITY: { from: query }", /the request does not take/],
  ["FUNC: { from: path }", /needs a route with \{func\}/],
  ["FUNC: { from: body }", /path or query or header/],
  ["HOME: { from: query }", /single value/],
  ["FUNC: { from: { header: Authorization } }", /has a use already/],
  ["FUNC: { from: { header: 'a b' } }", /not a header name/],
  ["ACCT-ID: { enum: true }", /no level 88/],
  ["FUNC:\n  enum:\n    a: INQ\n    b: READING", /shares a value with a/],
  ["FUNC: { boolean: true }", /name the level 88 that means true/],
  ["FUNC: { boolean: REEDING }", /did you mean "READING"/],
  ["FUNC:\n  boolean:\n    true: Y\n    flase: N", /unknown key/],
  ["HOME.CITY: { date: YYMMDD }", /needs window/],
  ["HOME.CITY: { date: YYYYMM }", /each part of a date once/],
  ["ACCT-ID: { date: YYYYDDD }", /cannot hold a date/],
  ["ACCT-ID: { codePage: 819 }", /not PIC X/],
  ["FUNC: { codePage: 9 }", /unknown code page/],
  ["HOME: { bytes: hex }\nHOME.CITY: { hide: true }", /lies in HOME/],
  ["ROWS: { count: N }", /can count to 12/],
  ["FUNC: { count: N }", /no OCCURS/],
  ["N: { constant: 1 }", /counts the items of MORE/],
  ["FUNC: { choose: NUM }", /no REDEFINES/],
  ["BODY:\n  choose:\n    by: FUNC\n    cases:\n      NUM: INQ\n      BODY: READING", /shares a value with NUM/],
  ["BODY: { choose: { by: ROWS, cases: { NUM: A } } }", /not an elementary field/],
  ["BODY: { hide: true }\nNUM: { name: number }", /shares bytes with BODY/],
])("fields: %s", (fields, reason) => {
  const yaml = `${head}    fields:\n${fields.replace(/^/gm, "      ")}`;
  expect(() => catalogOf(yaml, files)).toThrow(reason);
  expect(() => catalogOf(yaml, files)).toThrow(`hostlink.yaml:${yaml.split("\n").length}:`);
});

test.each([
  ["{ field: FUNK, ok: A }", /did you mean "FUNC"/],
  ["{ field: FUNC }", /ok: is required/],
  ["{ field: FUNC, ok: REEDING }", /or be one of READING, WRITING/],
  ["{ field: FUNC, ok: INQ, problems: { READING: {} } }", /that ok has too/],
  ["{ field: FUNC, ok: INQ, problems: { UPD: { status: 200 } } }", /from 400 to 599/],
  ["{ field: ROWS, ok: A }", /in a table/],
  ["{ field: LAST-ONE, ok: A }", /no fixed place/],
])("returnCode: %s", (section, reason) => {
  const load = () => catalogOf(`${head}    returnCode: ${section}`, files);
  expect(load).toThrow(reason);
  expect(load).toThrow("hostlink.yaml:6:");
});

test("the host's and the source's settings reach the copybook", () => {
  const yaml = `
copyPath: lib
systems: { S: { sandbox: {}, codePage: 819, byteOrder: little, floats: ieee } }
services: { s: { program: P, copybook: A.cpy, format: free } }`;
  const sources = { "A.cpy": "01 A.\nCOPY B.\n05 F COMP-1.\n", "lib/B.cpy": "05 N PIC 9(4) COMP.\n" };
  const { record } = catalogOf(yaml, sources).services.get("s").request;
  expect(Buffer.from(createCodec(record).encode({ n: 1, f: 1 })).toString("hex")).toBe("01000000803f");
  expect(() => catalogOf(yaml.replace("lib", "lob"), sources)).toThrow(/hostlink.yaml:2:.*no folder/);
});
