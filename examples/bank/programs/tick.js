/**
 * TICK [seconds]: has the region start it again at this terminal, with no key pressed.
 * @type {import("hostlink/sandbox").Transaction}
 */
export default async function tick({ terminal, transaction }) {
  if (terminal.input.key === undefined) return terminal.send("TOCK: STARTED BY THE HOST");
  const seconds = terminal.input.text || "1";
  if (!/^\d{1,4}(\.\d{1,3})?$/.test(seconds)) return terminal.send("THE DELAY IS 0 TO 9999 SECONDS");
  await terminal.start(transaction, { delay: Number(seconds) * 1000 });
  return terminal.send(`TICK SCHEDULED IN ${seconds} S`);
}
