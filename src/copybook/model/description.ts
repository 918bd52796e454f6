const COMMENTED_OUT_CODE = /^(\d\d\s+[\w-]+(\.$|\s+(PIC|OCCURS|REDEFINES|VALUE))|PIC(TURE)?\s+[SX9])/i;

/** The prose in an item's comments, without banners, boxes and commented-out entries. */
export function describe(comments: string[]): string {
  return comments
    .map((line) => line.split(/\s+/).filter((word) => !/^([*>]+|[-*=_+#]{2,})$/.test(word)))
    .map((words) => words.join(" ").trim())
    .filter((line) => /[\p{L}\d]/u.test(line) && !COMMENTED_OUT_CODE.test(line))
    .join(" ");
}
