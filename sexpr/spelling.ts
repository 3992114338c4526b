// The name that was probably meant.

/** The candidate nearest to `name`, the earliest of equals, if any is near enough for a slip of the fingers. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bound = name.length < 3 || name.length > 100 ? 0 : name.length < 7 ? 1 : 2;
  for (const candidate of candidates) {
    if (candidate === name || candidate.length < 3 || Math.abs(candidate.length - name.length) > bound) continue;
    const distance = slips(name, candidate);
    if (distance <= bound) [best, bound] = [candidate, distance - 1];
  }
  return best;
}

/** The end of a message about an unknown name: a question, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const meant = nearest(name, candidates);
  return meant === undefined ? '' : `; did you mean ${meant}?`;
}

/** How many characters must be added, dropped, changed, or swapped with the next, to make one name the other. */
function slips(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1], [i]];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
