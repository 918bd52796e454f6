import { EIB_DECLARATION } from "./eib.ts";
import { CVDA, commandOf, NAME_LENGTHS, RESP } from "./syntax.ts";

const LITERAL = `'[^'\\n]*'|"[^"\\n]*"`;
const EXEC = `\\bEXEC\\s+CICS\\b((?:${LITERAL}|[^'"])*?)\\bEND-EXEC\\b`;
const PARENTHESES = [1, 2, 3].reduce((inner) => `(?:${LITERAL}|[^()'"]|\\(${inner}\\))*`, "[^()]*");
const OPTION = new RegExp(`\\s*([A-Z0-9]+)(?:\\s*\\((${PARENTHESES})\\))?\\s*`, "iy");
const TEMPORARIES = `
01 DFHPTR USAGE POINTER.
01 DFHNUMBERS.
  02 DFHNUMBER PIC S9(18) COMP-5 OCCURS 8.
`;

/** Replaces what `pattern` matches outside literals. */
function replaceCode(text: string, pattern: string, replace: (match: string, ...groups: string[]) => string) {
  return text.replace(new RegExp(`(${LITERAL})|${pattern}`, "gi"), (match, literal, ...groups) =>
    literal ? match : replace(match, ...groups),
  );
}

function parseOptions(text: string) {
  const options: { name: string; argument?: string }[] = [];
  for (OPTION.lastIndex = 0; OPTION.lastIndex < text.length; ) {
    const match = OPTION.exec(text);
    if (!match) throw new Error("bad syntax");
    options.push({ name: match[1].toUpperCase(), argument: match[2]?.trim() });
  }
  return options;
}

function parseCommand(text: string) {
  const [verb, ...options] = parseOptions(text);
  const command = commandOf(verb?.name, options[0]?.name);
  for (const { name, argument } of options) {
    const form = argument === undefined ? name : `${name}()`;
    if (!command.options.delete(form)) throw new Error(`unknown or repeated option ${form}`);
  }
  return { command: command.name, options };
}

/** The call's first argument names the command and its options: `READ:FILE=,UPDATE`, where = takes an argument. */
function statementsFor(text: string, labels: string[]) {
  const { command, options } = parseCommand(text);
  if (command === "RETURN") return "GOBACK";
  const before: string[] = [];
  const after: string[] = [];

  function pass(name: string, argument: string): string {
    if (name === "LABEL") return pass("", String(labels.indexOf(argument.toUpperCase()) + 1));
    if (name === "SET") after.push(`SET ${argument} TO DFHPTR`);
    if (name === "DATAPOINTER") before.push(`SET DFHPTR TO ${argument}`);
    if (name === "SET" || name === "DATAPOINTER") return "DFHPTR";
    if (/^['"]/.test(argument)) return argument.slice(0, -1).padEnd(1 + (NAME_LENGTHS[name] ?? 0)) + argument[0];
    if (!/^([+-]?\d+$|LENGTH\s+OF\s)/i.test(argument)) return argument;
    const temporary = `DFHNUMBER(${before.length + 1})`;
    before.push(`MOVE ${argument} TO ${temporary}`);
    return temporary;
  }

  const names = options.map(({ name, argument }) => (argument === undefined ? name : `${name}=`));
  const passed = options.flatMap(({ name, argument }) => (argument === undefined ? [] : pass(name, argument)));
  // Without the IF, GnuCOBOL 3.1 falls from a WHEN that ends in GO TO DEPENDING into the next WHEN.
  if (labels.length > 0) after.unshift(`IF DFHEIGDI > 0 GO TO ${labels.join(" ")} DEPENDING ON DFHEIGDI END-IF`);
  return [...before, `CALL STATIC 'DFHEI1' USING '${command}:${names}'`, ...passed, "END-CALL", ...after].join("\n");
}

function declare(source: string) {
  const missing = (pattern: string) => !new RegExp(`^\\s*${pattern}\\b`, "im").test(source);
  const procedure = /^\s*PROCEDURE\s+DIVISION(\s+USING\s+DFHCOMMAREA)?\s*\./im;
  if (missing("WORKING-STORAGE\\s+SECTION") || !procedure.test(source)) {
    throw new Error("a program needs a WORKING-STORAGE SECTION, and a PROCEDURE DIVISION with no parameters");
  }
  const linkage = [
    missing("LINKAGE\\s+SECTION") ? "LINKAGE SECTION." : "",
    EIB_DECLARATION,
    missing("0?1\\s+DFHCOMMAREA") ? "01 DFHCOMMAREA PIC X." : "",
  ];
  return source
    .replace(/^\s*WORKING-STORAGE\s+SECTION\s*\./im, `$&${TEMPORARIES}`)
    .replace(procedure, `\n${linkage.join("\n")}\nPROCEDURE DIVISION USING DFHEIBLK DFHCOMMAREA.`);
}

/** Turns a program, with its copybooks expanded and its comments gone, into free-format COBOL for runner.c. */
export function translate(source: string) {
  const constants: Record<string, Record<string, number>> = { DFHRESP: RESP, DFHVALUE: CVDA };
  const resolved = replaceCode(source, "\\b(DFHRESP|DFHVALUE)\\s*\\(\\s*(\\w+)\\s*\\)", (match, kind, name) => {
    const value = constants[kind.toUpperCase()][name.toUpperCase()];
    if (value === undefined) throw new Error(`${match} is unknown`);
    return String(value);
  });
  const handlers = resolved.matchAll(/\bHANDLE\s+ABEND\s+LABEL\s*\(\s*([\w-]+)/gi);
  const labels = [...new Set([...handlers].map((match) => match[1].toUpperCase()))];
  const translated = replaceCode(resolved, EXEC, (match, text) => {
    try {
      return `\n${statementsFor(text, labels)}\n`;
    } catch (error) {
      throw new Error(`${(error as Error).message} in ${match.replace(/\s+/g, " ")}`);
    }
  });
  return declare(translated);
}
