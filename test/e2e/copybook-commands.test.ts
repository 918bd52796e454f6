import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { CLI, run } from "../support/cli.ts";
import { needsShared, needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const fixed = (...lines) => lines.map((line) => `       ${line}\n`).join("");
const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");

const PAY = fixed("01 PAY.", "05 PAYEE PIC X(2).", "05 AMOUNT PIC S9(3)V99 COMP-3.");
const LIST = fixed("01 LIST.", "05 N PIC 9.", "05 ITEM PIC X OCCURS 0 TO 3 DEPENDING ON N.");
const DATA = bytes("c151 12345d c240 00100c");
const JSONL = '{"payee":"Aé","amount":-123.45}\n{"payee":"B","amount":1}\n';

const folder = (files = {}) => scratch({ "PAY.cpy": PAY, "LIST.cpy": LIST, ...files });
const common = folder();
const copybook = (line, input?, cwd = common) => run(["copybook", ...line.split(" ")], { cwd, input });

test("layout prints a table, or JSON", () => {
  const cwd = folder({
    "R.cpy": fixed(
      "01 FIRST PIC X.",
      "01 R.",
      "COPY PART.",
      "05 B REDEFINES A PIC X(3).",
      "05 T OCCURS 2.",
      "10 PIC 9(4) COMP.",
    ),
    "lib/PART.cpy": fixed("05 A PIC S9(5) COMP-3."),
  });
  expect(copybook("layout R.cpy --record R -I lib", "", cwd).stdout).toMatchInlineSnapshot(`
    "R: 7 bytes

    Offset  Length  Item           Picture  Clauses
         0       7  01 R
         0       3    05 A         S9(5)    COMP-3
         0       3    05 B         X(3)     REDEFINES A
         3       2    05 T                  OCCURS 2
         3       2      10 FILLER  9(4)     BINARY

    Other records, for --record: FIRST
    "
  `);
  expect(JSON.parse(copybook("layout R.cpy --record R -I lib --json", "", cwd).stdout)).toMatchInlineSnapshot(`
    {
      "items": [
        {
          "depth": 0,
          "length": 7,
          "level": 1,
          "name": "R",
          "offset": 0,
        },
        {
          "depth": 1,
          "length": 3,
          "level": 5,
          "name": "A",
          "offset": 0,
          "picture": "S9(5)",
          "usage": "packed",
        },
        {
          "depth": 1,
          "length": 3,
          "level": 5,
          "name": "B",
          "offset": 0,
          "picture": "X(3)",
          "redefines": "A",
          "usage": "display",
        },
        {
          "depth": 1,
          "length": 2,
          "level": 5,
          "name": "T",
          "occurs": {
            "max": 2,
            "min": 2,
          },
          "offset": 3,
        },
        {
          "depth": 2,
          "length": 2,
          "level": 10,
          "name": "FILLER",
          "offset": 3,
          "picture": "9(4)",
          "usage": "binary",
        },
      ],
      "length": 7,
      "name": "R",
      "records": [
        "FIRST",
        "R",
      ],
    }
  `);
});

test.for([
  ["PAY.cpy", DATA, JSONL],
  ["PAY.cpy -", Buffer.alloc(0), ""],
  ["PAY.cpy --record-length 7", bytes("c151 12345d 4040 c240 00100c 4040"), JSONL],
  ["PAY.cpy --code-page ascii --names cobol", bytes("4120 00100c"), '{"PAYEE":"A","AMOUNT":1}\n'],
  ["LIST.cpy --rdw", bytes("00070000 f2c1c2 00050000 f0"), '{"n":2,"item":["A","B"]}\n{"n":0,"item":[]}\n'],
  ["LIST.cpy", bytes("f1c14040 f3c1c2c3"), '{"n":1,"item":["A"]}\n{"n":3,"item":["A","B","C"]}\n'],
] as const)("decode and encode %s", ([line, data, jsonl]) => {
  expect(copybook(`decode ${line}`, data)).toMatchObject({ status: 0, stdout: jsonl, stderr: "" });
  expect(copybook(`encode ${line}`, jsonl)).toMatchObject({ status: 0, bytes: data, stderr: "" });
});

test.for([
  ["a BOM, CRLF and blank lines", Buffer.from(`\uFEFF${JSONL.replaceAll("\n", " \r\n\r\n")}\x1a`)],
  ["UTF-16 and no last line end", Buffer.from(`\uFEFF${JSONL.trimEnd()}`, "utf16le")],
] as const)("encode takes JSON Lines with %s", ([, input]) => {
  expect(copybook("encode PAY.cpy", input).bytes).toEqual(DATA);
});

test.for([
  [
    "decode PAY.cpy",
    bytes("c151 12345d c240 0a100c"),
    /^standard input: record 2 at offset 5: AMOUNT at offset 2 \(X'0A100C'\)/,
  ],
  ["decode PAY.cpy", DATA.subarray(0, 8), /record 2 at offset 5 has only 3 bytes.*--record-length/],
  ["decode PAY.cpy --record-length 10", DATA, /record 1 at offset 0: the padding at offset 5 \(X'C24000100C'\)/],
  ["decode PAY.cpy", bytes("00090000 c151 12345d"), /try --rdw/],
  ["decode PAY.cpy NONE", "", /^cannot read NONE: no such file/],
  ["decode PAY.cpy --rdw --record-length 5", "", /cannot be used with/],
  ["encode PAY.cpy", '{}\n\n{"amount":1000}', /^standard input: line 3: \/amount /],
  ["encode PAY.cpy", '{"amount":1.0000000000000000001}', /line 1: \/amount has more digits/],
  ["encode PAY.cpy", '{"amount":1,"amount":2}', /line 1: \/amount is given twice/],
  ["encode PAY.cpy", '{\n"amount":1}', /line 1: it is not valid JSON.*one whole object on each line/],
  ["encode LIST.cpy --record-length 2", '{"item":["A","B"]}', /line 1: the record takes 3 bytes/],
  ["encode PAY.cpy -o none/out", JSONL, /^cannot write none\/out: no such file/],
] as const)("%s refuses bad input %#", ([line, input, message]) => {
  expect(copybook(line, input)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test("standard output has the records before a bad one", () => {
  expect(copybook("decode PAY.cpy", Buffer.concat([DATA, bytes("c1c1 ffffff")]))).toMatchObject({
    status: 1,
    stdout: JSONL,
  });
});

test("--output keeps the old file until the new one is whole", async () => {
  const cwd = folder({ data: DATA, ragged: DATA.subarray(0, 9), out: "old" });
  chmodSync(join(cwd, "out"), 0o600);
  symlinkSync("out", join(cwd, "link"));
  const before = readdirSync(cwd);
  expect(copybook("decode PAY.cpy ragged -o out", "", cwd).status).toBe(1);
  for (const input of ["data", "PAY.cpy"]) {
    expect(copybook(`decode PAY.cpy data -o ${input}`, "", cwd).stderr).toContain("it is an input");
  }

  const child = spawn(process.execPath, [CLI, "copybook", "decode", "PAY.cpy", "-o", "out"], { cwd });
  child.stdin.write(DATA);
  const draftSize = () => statSync(join(cwd, String(readdirSync(cwd).find((name) => !before.includes(name))))).size;
  await vi.waitFor(() => expect(draftSize()).toBeGreaterThan(0), 20_000).finally(() => child.kill("SIGINT"));
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  expect([readdirSync(cwd), readFileSync(join(cwd, "out"), "utf8")]).toEqual([before, "old"]);

  expect(copybook("decode PAY.cpy data -o link", "", cwd)).toMatchObject({ status: 0, stdout: "", stderr: "" });
  expect([readdirSync(cwd), readFileSync(join(cwd, "out"), "utf8")]).toEqual([before, JSONL]);
  expect(statSync(join(cwd, "out")).mode & 0o777).toBe(0o600);
});

test("input is taken no faster than output is read", async () => {
  const child = spawn(process.execPath, [CLI, "copybook", "decode", "PAY.cpy"], { cwd: common });
  const repeats = 200_000;
  let read = 0;
  let readWhenAllTaken = 0;
  child.stdin.end(Buffer.alloc(DATA.length * repeats, DATA), () => {
    readWhenAllTaken = read;
  });
  for await (const chunk of child.stdout) read += chunk.length;
  expect(read).toBe(Buffer.byteLength(JSONL) * repeats);
  expect(readWhenAllTaken).toBeGreaterThan(read / 2);
});

test("a terminal gets a progress bar, and no binary data", (context) => {
  needsTools(context, "script");
  const cwd = folder({ data: DATA });
  const env = { ...process.env, NODE: process.execPath, CLI };
  const onTerminal = (line) =>
    spawnSync("script", ["-qec", `"$NODE" "$CLI" copybook ${line}`, "/dev/null"], { cwd, env }).stdout.toString();
  expect(onTerminal("decode PAY.cpy data -o out")).toMatch(/\[#+\] 100% .*2 records\r\n$/s);
  expect(onTerminal("decode PAY.cpy data")).toBe(JSONL.replaceAll("\n", "\r\n"));
  expect(onTerminal("encode PAY.cpy out")).toContain("give --output");
});

test("CardDemo's accounts come back byte for byte", (context) => {
  const layout = needsShared(context, "copybooks/carddemo/cpy/CVACT01Y.cpy");
  const data = needsShared(context, "copybooks/carddemo/data/ACCTDATA.ebcdic");
  const { stdout } = run(["copybook", "decode", layout, data]);
  expect(stdout.match(/\n/g)).toHaveLength(50);
  expect(run(["copybook", "encode", layout], { input: stdout }).bytes).toEqual(readFileSync(data));
});
