export type NameStyle = "camel" | "cobol";

/** The JSON keys of siblings. The later of two that clash gets _2, the next _3. */
export function propertyKeys(names: string[], style: NameStyle): string[] {
  const wanted = style === "camel" ? names.map(camelCase) : names;
  const reserved = new Set(wanted);
  const uses = new Map<string, number>();
  return wanted.map((key) => {
    let use = (uses.get(key) ?? 0) + 1;
    while (use > 1 && reserved.has(`${key}_${use}`)) use++;
    uses.set(key, use);
    return use === 1 ? key : `${key}_${use}`;
  });
}

function camelCase(name: string): string {
  const [first = name, ...rest] = name.toLowerCase().split(/[-_]/).filter(Boolean);
  return first + rest.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}
