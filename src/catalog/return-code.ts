import type { LinkData } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import type { JsonValue } from "../base/json.ts";
import { DataError } from "../copybook/errors.ts";
import { kindOf } from "../copybook/kinds/index.ts";
import { spanTest } from "../copybook/kinds/spans.ts";
import type { Field } from "../copybook/model/field.ts";
import { codePage } from "../ebcdic/index.ts";
import type { ReturnCode } from "./catalog.ts";

/**
 * Makes the judge of a reply. It reads nothing but the code and
 * the message, and gives the program's problem if there is one. It throws DataError if it cannot read the code.
 */
export function returnCodeJudge(rule: ReturnCode): (data: LinkData) => Failure | undefined {
  const { field, message } = rule;
  const page = codePage(rule.codePage);
  const read = kindOf(field).reader(field, page);
  const isOk = spanTest(rule.ok, read);
  const problems = rule.problems.map((problem) => ({ ...problem, test: spanTest(problem.spans, read) }));

  function messageOf(text: Field, reply: Uint8Array): JsonValue {
    try {
      return reply.length < text.offset + text.length ? "" : kindOf(text).reader(text, page)(reply, text.offset);
    } catch (error) {
      if (error instanceof DataError) return "";
      throw error;
    }
  }

  return (data) => {
    const { name, offset, length } = field;
    const reply =
      "commarea" in data ? data.commarea : data.containers.find((each) => each.name === rule.container)?.data;
    if (!reply) throw new DataError(rule.container ?? name, 0, new Uint8Array(), "the container is missing");
    if (reply.length < offset + length) {
      throw new DataError(name, offset, reply.subarray(offset), "the reply ends before its return code");
    }
    if (isOk(reply, offset)) return undefined;
    const returnCode = read(reply, offset);
    const problem = problems.find(({ test }) => test(reply, offset));
    // Low-values and other control characters are no message.
    const said = String((message && messageOf(message, reply)) ?? "").replace(/\p{Cc}/gu, " ");
    const detail = said.trim() || `The program's return code is ${JSON.stringify(returnCode)}.`;
    const own = problem && { status: problem.status, code: problem.code, title: problem.title };
    return new Failure("BAD_RETURN_CODE", "committed", detail, { ...own, returnCode });
  };
}
