import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/scratch.ts";
import { b, call, open, read, start } from "./support.ts";

test.for([
  ['await cics.read("NONE", "k")', "AEIL"],
  ['await cics.read("A", "long")', "AEIP"],
  ['await cics.read("A", b("k"))', "AEIP"],
  ['await cics.read("A", 1)', "AEIP"],
  ['await cics.read("A", "\u4e00")', "AEIP"],
  ['await cics.write("A", b("k1second"))', "AEIN"],
  ['await cics.write("A", b("k2"))', "AEIV"],
  ['await cics.write("A", "k2second")', "AEIP"],
  ['await cics.rewrite("A", b("k1second"))', "AEIP"],
  ['await cics.readForUpdate("A", b("k1")); await cics.syncpoint(); await cics.rewrite("A", b("k1second"))', "AEIP"],
  ['await cics.delete("A", b("k2"))', "AEIM"],
  ['cics.delete("A", b("k2"))', "AEIM"],
  ['await cics.link("NONE")', "AEI0"],
  ['await cics.link("P")', "AEIP"],
  ["await cics.delay(-1)", "AEIP"],
  ['cics.abend("TOOLONG")', "AEIP"],
  ['cics.abend("MINE")', "MINE"],
])("%s abends %s, even inside try", async ([body, code]) => {
  const { region } = await open({ modules: { P: `try { ${body} } catch { await cics.syncpoint(); }` } });
  await call(region, "WRITEA", "k1first ");
  await expect(call(region, "P")).rejects.toMatchObject({ code, program: "P" });
});

test("an abend ends every level, backs nothing out, and lets nothing more happen", async () => {
  const { region } = await open({
    modules: {
      OUTER: 'await cics.write("A", b("k1before")); try { await cics.link("INNER") } catch {}',
      INNER: 'try { cics.abend("OOPS") } catch {} await cics.write("A", b("k2after "))',
    },
  });
  const task = start(region);
  await expect(task.link("OUTER", b(""))).rejects.toMatchObject({ code: "OOPS", program: "INNER" });
  await task.commit();
  expect([await read(region, "A", "k1"), await read(region, "A", "k2")]).toEqual(["k1before", "AEIM"]);
});

test("a throw is ASRA, with its stack in the log", async () => {
  const { region, log } = await open({ modules: { P: 'throw new Error("went wrong")' } });
  await expect(call(region, "P")).rejects.toMatchObject({ code: "ASRA", program: "P" });
  expect(log.join()).toMatch(/went wrong\n.*program\.mjs:3/);
});

test("commands run in order, awaited or not, with the bytes they were given", async () => {
  const { region } = await open({
    modules: { P: 'const r = b("k1first "); cics.delay(1); cics.write("A", r); r[1] = 50; cics.write("A", r)' },
  });
  await call(region, "P");
  expect([await read(region, "A", "k1"), await read(region, "A", "k2")]).toEqual(["k1first ", "k2first "]);
});

test("a program sees its task, links with a COMMAREA, and has text keys in EBCDIC", async () => {
  const { region } = await open({
    modules: {
      P: `const area = b("\\xc1\\x40      ");
          await cics.link("READA", area);
          const same = Buffer.compare(area, await cics.read("A", "A"));
          cics.commarea.set(b([cics.userId, cics.transaction, cics.taskNumber, same].join()))`,
    },
  });
  await call(region, "WRITEA", "\xc1\x40record");
  const commarea = Buffer.alloc(13);
  await region.startTask({ transaction: "TRN1", userId: "USR1" }).link("P", commarea);
  expect(commarea.toString()).toBe("USR1,TRN1,2,0");
});

test("a program's own syncpoints and rollbacks count", async () => {
  const { region } = await open({
    modules: {
      P: `await cics.write("A", b("k1kept  ")); await cics.syncpoint();
          await cics.write("A", b("k2undone")); await cics.rollback()`,
    },
  });
  const task = start(region);
  await task.link("P", b(""));
  await task.commit();
  expect([task.syncpoints, task.rollbacks]).toEqual([1, 1]);
  expect([await read(region, "A", "k1"), await read(region, "A", "k2")]).toEqual(["k1kept  ", "AEIM"]);
});

test("a browse merges the task's updates in byte order", async () => {
  const { region } = await open({
    modules: {
      P: `await cics.write("A", b("b2......")); await cics.delete("A", b("c1"));
          let at = 0;
          for await (const record of cics.browse("A", b("b"))) cics.commarea.set(record.subarray(0, 2), 2 * at++)`,
    },
  });
  for (const key of ["\xff\xff", "c1", "a1", "b3", "b1"]) await call(region, "WRITEA", `${key}......`);
  expect(await call(region, "P", "----------")).toBe("b1b2b3\xff\xff--");
});

test("what a purged program does later has no effect", async () => {
  const { region } = await open({
    modules: {
      P: `await new Promise(setImmediate); cics.commarea.fill(33);
          await cics.write("A", b("k1late  ")); await cics.syncpoint()`,
      LOOP: 'for (;;) await cics.read("A", b("k1"))',
    },
  });
  for (const program of ["P", "LOOP"]) {
    const task = start(region);
    const commarea = b("same");
    setImmediate(() => task.purge());
    await expect(task.link(program, commarea)).rejects.toMatchObject({ code: "ATCH" });
    await call(region, "WRITEB", "k1settle");
    expect([commarea.toString(), await read(region, "A", "k1")]).toEqual(["same", "AEIM"]);
  }
});

test("CommonJS modules load", async () => {
  const folder = scratch({ "p.cjs": "module.exports = (cics) => { cics.commarea.fill(33) }" });
  const { region } = await open({ programs: { P: { kind: "module", path: join(folder, "p.cjs") } } });
  expect(await call(region, "P", "..")).toBe("!!");
});

test.for([
  ["missing.mjs", /no such file/],
  ["plain.mjs", /default export must be a function/],
  ["throws.mjs", /does not load: at load \(line 2\)/],
] as const)("%s is refused at start", async ([name, reason]) => {
  const folder = scratch({ "plain.mjs": "export const x = 1", "throws.mjs": '\nthrow new Error("at load")' });
  const error = await open({ programs: { P: { kind: "module", path: join(folder, name) } } }).catch((each) => each);
  expect(error).toMatchObject({ name: "UserError", message: expect.stringMatching(reason) });
  expect(error.message).toContain(`program P: ${join(folder, name)}`);
});
