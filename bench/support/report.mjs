export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Measures each contender in turn, round after round, so that a slow spell falls on all. Gives their medians. */
export async function alternate(rounds, ...contenders) {
  const results = contenders.map(() => []);
  for (let round = -2; round < rounds; round++) {
    for (const [index, measure] of contenders.entries()) {
      const result = await measure();
      if (round >= 0) results[index].push(result); // The first two rounds warm up.
    }
  }
  return results.map(median);
}

export function show(label, value, unit = "") {
  const digits = Number.isInteger(value) || value >= 100 ? 0 : 2;
  const figure = value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  console.log(`  ${label.padEnd(52)}${figure.padStart(10)} ${unit}`);
}

/** A figure beside its target. A miss fails the run. */
export function judge(label, value, { atLeast, atMost }, unit = "") {
  const met = atLeast === undefined ? value <= atMost : value >= atLeast;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  show(label, value, `${unit} (target: ${target}; ${met ? "met" : "MISSED"})`.trimStart());
  if (!met) process.exitCode = 1;
}
