import { expect, test } from "vitest";
import { translate } from "../support/cobol-region/translate.ts";

const program = (body: string) => `WORKING-STORAGE SECTION.\nPROCEDURE DIVISION.\n${body}.`;

test.each([
  ["EXEC CICS XCTL PROGRAM('A') END-EXEC", "unknown command in EXEC CICS XCTL PROGRAM('A') END-EXEC"],
  ["EXEC CICS LINK PROGRAM('A') SYNCONRETURN END-EXEC", "unknown or repeated option SYNCONRETURN"],
  ["EXEC CICS LINK PROGRAM END-EXEC", "unknown or repeated option PROGRAM"],
  ["EXEC CICS SEND WAIT WAIT END-EXEC", "unknown or repeated option WAIT"],
  ["EXEC CICS LINK PROGRAM(A END-EXEC", "bad syntax"],
  ["IF A = DFHRESP(NOSUCH) GOBACK", "DFHRESP(NOSUCH) is unknown"],
])("refuses %s", (body, message) => {
  expect(() => translate(program(body))).toThrow(message);
});

test("leaves literals alone", () => {
  const body = "MOVE 'EXEC CICS XCTL END-EXEC DFHRESP(NOTFND)' TO A";
  expect(translate(program(body))).toContain(body);
});

test("passes subscripted and modified fields whole, and pads names", () => {
  const text = translate(program("exec cics write file('F') from(A(B(1):N + 1)) ridfld(K OF R) end-exec"));
  expect(text).toContain("'WRITE:FILE=,FROM=,RIDFLD='\n'F       '\nA(B(1):N + 1)\nK OF R\n");
});
