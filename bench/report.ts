// Tables in Markdown, and their places in docs/performance.md.

export type Row = readonly string[];

export const NOTHING = '–';

export function markdown([heading, ...rows]: readonly Row[]): string {
  const rule = heading.map((_, column) => (column === 0 ? '---' : '---:'));
  return [heading, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

/** Replaces what stands between `<!-- bench: name -->` and `<!-- end -->`. */
export function withTable(page: string, name: string, table: string): string {
  const place = new RegExp(`(<!-- bench: ${name} -->\\n)[^]*?(<!-- end -->)`);
  if (!place.test(page)) throw new Error(`the page has no place for the table ${name}`);
  return page.replace(place, (_, start: string, end: string) => start + table + end);
}

const unlessMissing =
  (format: (n: number) => string) =>
  (n: number | undefined): string =>
    n === undefined ? NOTHING : format(n);

export const seconds = unlessMissing((n) => `${n.toFixed(n < 0.2 ? 3 : 2)} s`);
export const times = unlessMissing((n) => `${n.toFixed(n < 10 ? 2 : 1)}×`);
export const megabytes = unlessMissing((n) => `${Math.round(n)} MB`);
export const count = unlessMissing((n) => Math.round(n).toLocaleString('en'));
export const percent = unlessMissing((n) => `${(100 * n).toFixed(1)}%`);
