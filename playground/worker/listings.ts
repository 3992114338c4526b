// A program as LISP, ML and LAP, each line with the source that it came from and the rule that built it.

import { notationOf } from '../../runtime/files.js';
import { Lisp70Error, Session } from '../../runtime/index.js';
import { type ListingLine, linesFor } from '../../runtime/listing.js';
import type { Done } from '../../runtime/pipeline.js';
import type { System } from '../../runtime/system.js';
import { show } from '../../sexpr/print.js';
import { type Maker, NIL, Pair, type Position, type Value } from '../../sexpr/value.js';
import { type Listings, PANES, type PaneName, type Program, type Row, type RuleName, type Spot } from '../messages.js';

/** Macros and compile-time rules run while the user types, so they must end. */
const BUDGET = 200_000_000;
const MOST_ROWS = 6000;
const LISP_WIDTH = 38;
/** A form is indented no further than this, and a longer line is cut. */
const [DEEPEST, LONGEST_LINE] = [40, 400];

/** Only definitions are carried out. But if a macro or a rule then fails, it may have needed the statements before it. */
export function list(program: Program): Listings {
  const listings = listed(program, false);
  const failure = listings.diagnostics.at(-1);
  return failure?.severity === 'error' && failure.calls.length > 0 ? listed(program, true) : listings;
}

function listed({ text, name, dialect, optimise }: Program, running: boolean): Listings {
  const session = new Session({ dialect, optimise, maxInstructions: BUDGET, output: () => {} });
  const { system } = session;
  const maker = new RowMaker(system, name);
  const rows: Record<PaneName, Row[]> = { lisp: [], ml: [], lap: [] };
  const add = (done: Done): void => {
    for (const pane of PANES.filter((each) => rows[each].length <= MOST_ROWS)) {
      const lines = linesFor(system, done, pane);
      const added = pane === 'lisp' ? maker.forms(lines) : lines.map((line) => maker.instruction(line));
      if (added.length > 0 && rows[pane].length > 0) rows[pane].push(heading(''));
      rows[pane].push(...added.slice(0, MOST_ROWS + 1));
      if (rows[pane].length > MOST_ROWS) rows[pane].push(heading('… the rest is left out'));
    }
  };
  const runAndAdd = (): void => {
    for (const done of system.pipeline.run(system.sources.add(name, text, dialect), notationOf(name))) add(done);
  };
  try {
    if (running) session.guarded(runAndAdd);
    else session.compile(text, name, add);
  } catch (error) {
    if (!(error instanceof Lisp70Error)) throw error;
    session.warnings.push(error.diagnostic);
  }
  return { rows, diagnostics: session.warnings };
}

function heading(text: string): Row {
  return { text, kind: 'heading', lines: [] };
}

export function spotAt({ sources }: System, file: string, at: Position): Spot | undefined {
  const place = sources.place(at);
  return place?.file === file ? { line: place.line, column: place.column } : undefined;
}

class RowMaker {
  constructor(
    private readonly system: System,
    private readonly file: string,
  ) {}

  instruction({ text, at, item }: ListingLine): Row {
    if (item === undefined) return heading(text);
    if (item instanceof Pair) return this.row(`  ${text.trim()}`, [at], item.by);
    return { ...this.row(text, [at], null), kind: 'label' };
  }

  /** A listing gives a whole form one place, so the form is laid out afresh. */
  forms(lines: readonly ListingLine[]): Row[] {
    return lines.flatMap((line, i) => {
      if (line.item === undefined) return [this.instruction(line)];
      return line.item === lines[i - 1]?.item ? [] : this.form(line.item, line.at, null, 0, '');
    });
  }

  private form(value: Value, outerAt: Position, outerBy: Maker | null, depth: number, closers: string): Row[] {
    const [at, by] = value instanceof Pair ? [value.at || outerAt, value.by ?? outerBy] : [outerAt, outerBy];
    const indent = ' '.repeat(depth);
    const width = Math.max(LISP_WIDTH - depth, 24);
    const cells = cellsOf(value);
    if (show(value, width).length <= width || cells.at(-1)?.cdr !== NIL || depth >= DEEPEST)
      return [this.row(indent + show(value, LONGEST_LINE) + closers, [at, ...positionsIn(value)], by)];
    // The short atoms that open a form stay on its first line.
    let opening = 0;
    while (opening < Math.min(2, cells.length - 1) && !(cells[opening].car instanceof Pair)) opening++;
    const head = cells.slice(0, opening).map(({ car }) => show(car, LONGEST_LINE));
    const parts = cells.slice(opening, MOST_ROWS).flatMap((cell) => {
      const closing = cell.cdr === NIL ? `)${closers}` : '';
      return this.form(cell.car, cell.at || at, by, depth + 1, closing);
    });
    if (opening > 0) return [this.row(`${indent}(${head.join(' ')}`, [at], by), ...parts];
    return parts.with(0, { ...parts[0], text: `${indent}(${parts[0].text.trimStart()}` });
  }

  private row(text: string, positions: readonly Position[], by: Maker | null): Row {
    const spots = positions.flatMap((at) => spotAt(this.system, this.file, at) ?? []);
    const lines = [...new Set(spots.map(({ line }) => line))];
    return { text, kind: 'code', spot: spots[0], lines, rule: by === null ? undefined : this.nameOf(by) };
  }

  private nameOf({ table, builtIn, place, at }: Maker): RuleName {
    const [file, line] = place.split(':');
    if (builtIn) return { table, file, line: Number(line) };
    const written = this.system.sources.place(at);
    return { table, file: written?.file === this.file ? undefined : written?.file, line: written?.line ?? 0 };
  }
}

function cellsOf(value: Value): Pair[] {
  const cells: Pair[] = [];
  for (let cell = value; cell instanceof Pair; cell = cell.cdr) cells.push(cell);
  return cells;
}

function positionsIn(value: Value, depth: number = 0): Position[] {
  return depth > 4 ? [] : cellsOf(value).flatMap((cell) => [cell.at, ...positionsIn(cell.car, depth + 1)]);
}
