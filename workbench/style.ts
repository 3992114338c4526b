// How the tools' text is emphasised. The terminal supplies colours; anything else gets plain text.

export type Style = Readonly<Record<'strong' | 'faint' | 'accent' | 'note', (text: string) => string>>;

const same = (text: string): string => text;

export const PLAIN: Style = { strong: same, faint: same, accent: same, note: same };

/** Rows as lines, with each column as wide as its widest cell. `right` lists the columns that hold numbers. */
export function columns(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, cell.length);
  const padded = (cell: string, i: number): string =>
    right.includes(i) ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

export function asText(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

/** A length of KA10 time, in the unit that suits it. */
export function duration(nanoseconds: number): string {
  if (nanoseconds >= 1e9) return `${(nanoseconds / 1e9).toFixed(3)} s`;
  return nanoseconds >= 1e6 ? `${(nanoseconds / 1e6).toFixed(2)} ms` : `${(nanoseconds / 1e3).toFixed(1)} µs`;
}
