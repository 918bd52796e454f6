const MEANINGS: ReadonlyMap<string, string> = new Map([
  ["ASRA", "The program failed with a program check, often over bad numeric data."],
  ["ASRB", "The program failed with an operating system abend."],
  ["AICA", "The program looped, and CICS ended it."],
  ["AEI0", "The program linked to a program that is not defined."],
  ["AEI1", "The program named a transaction that is not defined."],
  ["AEIL", "The program used a file that is not defined."],
  ["AEIM", "The program asked for a record that does not exist."],
  ["AEIN", "The program added a record whose key exists already."],
  ["AEIP", "The program issued a CICS command that was not valid at that point."],
  ["AEIV", "The program met a record or COMMAREA of the wrong length."],
  ["AEY7", "The user may not use a resource that the program needs."],
  ["AEY9", "The program needs a facility, often Db2, that is not available."],
  ["AD2U", "The program could not get a Db2 thread, often for lack of rights to the plan."],
  ["AKCS", "The task waited longer than its deadlock timeout. It may be tried again."],
  ["AKCC", "The transaction class is full, so the task never started. It may be tried again later."],
  ["AFCF", "The task was ended to resolve a deadlock over records. It may be tried again."],
  ["AFCV", "The task waited too long for a record lock. It may be tried again."],
  ["ADCD", "The task was ended to resolve an IMS deadlock. It may be tried again."],
  ["ATNI", "A conversation with another system failed."],
  ["AZI6", "A transaction in a connected region failed. That region's log has its own code."],
  ["AIPM", "A transaction in a connected region failed. That region's log has its own code."],
  ["AZCT", "The task waited too long for the gateway."],
  ["ATCV", "An APPC command was issued in the wrong state."],
  ["AZCE", "An APPC record was too long."],
  ["ADPL", "The program issued a command that a linked program may not use, such as SYNCPOINT."],
  ["ASP3", "A resource manager refused the commit."],
  ["4038", "The program failed with a Language Environment condition."],
]);

export function abendMeaning(code: string): string {
  // CICS keeps codes that start with A for itself.
  const owner = code.startsWith("A") ? "CICS ended the task; see its abend codes." : "The program chose to abend.";
  return MEANINGS.get(code) ?? owner;
}
