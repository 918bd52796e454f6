import { createHash } from "node:crypto";

/** Random choices that depend on the seed alone. */
export function dice(seed: string) {
  let throws = 0;
  const int = (min: number, max: number) =>
    min + (createHash("sha1").update(`${seed} ${throws++}`).digest().readUInt32BE() % (max - min + 1));
  const pick = <T>(choices: ArrayLike<T>) => choices[int(0, choices.length - 1)];
  return {
    int,
    pick,
    chance: (percent: number) => int(1, 100) <= percent,
    string: (alphabet: string, length: number) => Array.from({ length }, () => pick(alphabet)).join(""),
  };
}

export type Dice = ReturnType<typeof dice>;
