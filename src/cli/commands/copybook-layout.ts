import { type ElementaryItem, type Item, nameOf, type RecordLayout } from "../../copybook/layout/layout.ts";
import { type CopybookOptions, loadLayout, recordNames } from "../../copybook/load.ts";

/** An item as `--json` shows it. */
interface Row extends Partial<Pick<ElementaryItem, "usage" | "sign" | "justified" | "blankWhenZero">> {
  readonly level: number;
  readonly name: string;
  readonly depth: number;
  readonly offset: number;
  readonly length: number;
  readonly picture?: string;
  readonly occurs?: { readonly min: number; readonly max: number; readonly dependingOn?: string };
  readonly redefines?: string;
}

const RENAMES = 66;

export function layout(path: string, options: CopybookOptions & { readonly json?: boolean }): void {
  const record = loadLayout(path, options);
  const { name, length } = record;
  const items = rowsOf(record);
  const records = recordNames(path, options);
  if (options.json) {
    console.log(JSON.stringify({ name, length, items, records }, null, 2));
    return;
  }
  const others = records.filter((other) => other !== name);
  const bound = items.some(({ occurs }) => occurs?.dependingOn) ? "at most " : "";
  console.log(`${name}: ${bound}${length} byte${length === 1 ? "" : "s"}\n\n${table(items)}`);
  if (others.length > 0) console.log(`\nOther records, for --record: ${others.join(", ")}`);
}

function rowsOf({ items, renamings }: RecordLayout): Row[] {
  const walk = (item: Item, depth: number): Row[] => [
    rowOf(item, depth),
    ...(item.kind === "group" ? item.children.flatMap((child) => walk(child, depth + 1)) : []),
  ];
  return [
    ...items.flatMap((item) => walk(item, 0)),
    ...renamings.map(({ name, offset, length }) => ({ level: RENAMES, name, depth: 0, offset, length })),
  ];
}

function rowOf(item: Item, depth: number): Row {
  const { level, offset, length, redefines } = item;
  const occurs = item.occurs && { ...item.occurs, dependingOn: item.occurs.dependingOn?.value.join(" OF ") };
  const row = { level, name: nameOf(item), depth, offset, length, occurs, redefines };
  if (item.kind === "group") return row;
  const { picture, usage, sign, justified, blankWhenZero } = item;
  return { ...row, picture: picture?.text, usage, sign, justified, blankWhenZero };
}

function table(rows: Row[]): string {
  const cells = [
    ["Offset", "Length", "Item", "Picture", "Clauses"],
    ...rows.map((row) => [
      String(row.offset),
      String(row.length),
      `${"  ".repeat(row.depth)}${String(row.level).padStart(2, "0")} ${row.name}`,
      row.picture ?? "",
      clauses(row),
    ]),
  ];
  const widths = [0, 1, 2, 3].map((column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const pad = (cell: string, column: number): string => cell[column < 2 ? "padStart" : "padEnd"](widths[column] ?? 0);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function clauses({ usage, sign, justified, blankWhenZero, occurs, redefines }: Row): string {
  const all = [
    redefines && `REDEFINES ${redefines}`,
    usage !== "display" && (usage === "packed" ? "COMP-3" : usage?.toUpperCase()),
    sign && `SIGN ${sign.leading ? "LEADING" : "TRAILING"}${sign.separate ? " SEPARATE" : ""}`,
    justified && "JUSTIFIED",
    blankWhenZero && "BLANK WHEN ZERO",
    occurs?.dependingOn && `OCCURS ${occurs.min} TO ${occurs.max} DEPENDING ON ${occurs.dependingOn}`,
    occurs && !occurs.dependingOn && `OCCURS ${occurs.max}`,
  ];
  return all.filter(Boolean).join(" ");
}
