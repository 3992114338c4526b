// Listings beyond the four plain stages: two stages side by side, in colour, or as data for JSON.

import { TOP_LEVEL } from '../compiler/translator.js';
import type { Code, Origin } from '../pdp10/codegen/generator.js';
import type { Table } from '../rewrite/table.js';
import {
  compiledFor,
  compiledLines,
  compiledTable,
  formatListing,
  type ListingLine,
  linesFor,
  linesForTable,
  STAGES,
  type Stage,
} from '../runtime/listing.js';
import type { SessionOn } from '../runtime/session.js';
import type { System } from '../runtime/system.js';
import type { Compiled } from '../runtime/toolchain.js';
import { Fault } from '../sexpr/fault.js';
import { listOf } from '../sexpr/list.js';
import { layOut, show } from '../sexpr/print.js';
import { Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { placeOfRule, ruleText } from './notation.js';
import { columns, PLAIN, type Style } from './style.js';

/** `ml-lap` is ML beside its LAP; `peephole` is LAP before and after the peephole optimiser. */
export type Aspect = Stage | 'ml-lap' | 'peephole';
export const ASPECTS: readonly Aspect[] = [...STAGES, 'ml-lap', 'peephole'];

export interface Row extends ListingLine {
  /** The two sides of a row that has two. */
  readonly left?: string;
  readonly right?: string;
  /** The peephole optimiser changed this row. */
  readonly changed?: boolean;
}

/** What one thing on the left became. */
interface Hunk {
  readonly left: Value[];
  readonly right: Value[];
}

/** Hands on the rows of each statement as it is compiled. Only definitions and extensions are carried out. */
export function listProgram(
  session: SessionOn,
  text: string,
  aspect: Aspect,
  name: string,
  visit: (rows: Row[]) => void,
): void {
  const { system } = session;
  withOrigins(system, (origins) =>
    session.compile(text, name, (done) => {
      const rows = isStage(aspect)
        ? linesFor(system, done, aspect)
        : compared(system, compiledFor(system, done), aspect, origins);
      if (rows.length > 0) visit(rows);
    }),
  );
}

/** The rows of a function or a table that the session already has. */
export function listDefinition(session: SessionOn, name: Sym, aspect: Aspect): Row[] {
  const { system } = session;
  const rows = (origins: Map<Value, Origin>): Row[] => {
    const table = system.registry.own.get(name);
    if (table !== undefined)
      return isStage(aspect)
        ? linesForTable(system, table, aspect, 0)
        : compared(system, compiledTable(system, table, 0), aspect, origins);
    const defined = system.functions.defined.get(name);
    const { source, kind } = defined?.untraced ?? defined ?? {};
    if (source === undefined) throw new Fault(`${name.name} is not a function or a table defined at the top level`);
    if (aspect === 'lisp') {
      const definer = sym(kind === 'macro' ? 'DM' : kind === 'fexpr' ? 'DF' : 'DE');
      return layOut(listOf([definer, name, source.parameters], source.body), 100).map((text) => ({
        text,
        at: source.at,
      }));
    }
    const compiled = system.toolchain.compile(source);
    system.heap.pin(system.loader.load(compiled.codes).cell, false);
    return isStage(aspect) ? compiledLines(system, compiled, aspect) : compared(system, compiled, aspect, origins);
  };
  return session.guarded(() => withOrigins(system, rows));
}

/** A table's rules as they are tried. A bar joins those whose order depends on the input. */
export function listRules(system: System, table: Table): string[] {
  const trials = system.toolchain.engine.analysis().trialsOf(table.whole, false);
  const entries = trials.flatMap((trial) =>
    ('rule' in trial ? [trial.rule] : trial.contest).map((rule, _, all) => ({ rule, contested: all.length > 1 })),
  );
  const rows = entries
    .filter(({ rule }) => !rule.guarded)
    .map(({ rule, contested }, i) => [
      `${i + 1}${contested ? '*' : ' '}`,
      placeOfRule(system, rule.maker),
      ruleText(rule.encoded),
    ]);
  const note = entries.some(({ contested }) => contested) ? ['* the order among these depends on the input'] : [];
  return [`RULES OF ${table.name.name} BY ${table.order.name}, in order of trial:`, ...columns(rows, [0]), ...note];
}

export function formatRows(system: System, rows: readonly Row[], style: Style = PLAIN): string {
  const styled = rows.map((row) => {
    const emphasis = row.at === 0 && row.item === undefined ? style.strong : row.changed ? style.accent : undefined;
    return emphasis ? { ...row, text: emphasis(row.text) } : row;
  });
  return formatListing(system, styled).replace(/^; \d+: .*$/gm, style.faint);
}

export interface RowData {
  readonly text: string;
  readonly left?: string;
  readonly right?: string;
  readonly source?: { readonly file: string; readonly line: number; readonly column: number };
  /** The rule that built the instruction or the form. */
  readonly rule?: { readonly table: string; readonly place: string; readonly builtIn: boolean };
}

export function rowData(system: System, { text, at, item, left, right }: Row): RowData {
  const place = system.sources.place(at);
  const maker = item instanceof Pair ? item.by : null;
  return {
    text: text.trim(),
    left,
    right,
    source: place && { file: place.file, line: place.line, column: place.column },
    rule: maker ? { table: maker.table, place: placeOfRule(system, maker), builtIn: maker.builtIn } : undefined,
  };
}

function isStage(aspect: Aspect): aspect is Stage {
  return STAGES.includes(aspect as Stage);
}

function withOrigins<T>({ toolchain: { generator } }: System, work: (origins: Map<Value, Origin>) => T): T {
  const outer = generator.origins;
  generator.origins = outer ?? new Map();
  try {
    return work(generator.origins);
  } finally {
    generator.origins = outer;
  }
}

/** The left column is at least this wide, so that most of a program's statements line up. */
const LEFT_WIDTH = 34;

function compared(system: System, compiled: Compiled | undefined, aspect: Aspect, origins: Map<Value, Origin>): Row[] {
  return (compiled?.codes ?? []).flatMap((code) => {
    const hunks = aspect === 'peephole' ? peepholeHunks(code) : mlHunks(code, origins);
    const text = (item: Value | undefined): string => (item === undefined ? '' : show(item, 60));
    const width = hunks.reduce(
      (most, { left }) => Math.max(most, ...left.map((item) => text(item).length)),
      LEFT_WIDTH,
    );
    const { name } = code.routine;
    const rows: Row[] = name === TOP_LEVEL.name ? [] : [{ text: `${name}:`, at: 0 }];
    let at: Position = code.routine.at;
    for (const { left, right } of hunks) {
      const changed = aspect === 'peephole' && left[0] !== right[0];
      for (let i = 0; i < Math.max(left.length, right.length); i++) {
        const [before, after] = [left[i], right[i]];
        if (before instanceof Pair) at = before.at || at;
        const by = changed && after instanceof Pair && after.by ? `  % ${placeOfRule(system, after.by)} %` : '';
        const mark = !changed ? ' ' : before === undefined ? '>' : after === undefined ? '<' : '|';
        const line = `    ${text(before).padEnd(width)} ${mark} ${text(after)}${by}`.trimEnd();
        rows.push({ text: line, at, item: after ?? before, left: text(before), right: text(after), changed });
      }
    }
    return rows;
  });
}

/** The optimiser keeps the very instructions that it does not rewrite, so those are the fixed points. */
export function peepholeHunks({ beforePeephole: before, lap: after }: Code): Hunk[] {
  const indexes = new Map(before.map((item, index) => [item, index]));
  const hunks: Hunk[] = [];
  let right: Value[] = [];
  let next = 0;
  const rewritten = (end: number): void => {
    if (end > next || right.length > 0) hunks.push({ left: before.slice(next, end), right });
    right = [];
    next = end + 1;
  };
  for (const item of after) {
    const index = indexes.get(item) ?? -1;
    if (index < next) right.push(item);
    else {
      rewritten(index);
      hunks.push({ left: [item], right: [item] });
    }
  }
  rewritten(before.length);
  return hunks;
}

/** Instructions that the peephole optimiser merged stand beside the first ML instruction that had a part in them. */
function mlHunks(code: Code, origins: Map<Value, Origin>): Hunk[] {
  const hunks: Hunk[] = code.ml.map((instruction) => ({ left: [instruction], right: [] }));
  const indexes = new Map<Value | undefined, number>(code.ml.map((instruction, index) => [instruction, index]));
  let index = 0;
  const advance = (item: Value): void => {
    index = Math.max(index, indexes.get(origins.get(item)?.instruction) ?? 0);
  };
  for (const { left, right } of peepholeHunks(code)) {
    if (left.length > 0) advance(left[0]);
    hunks[index].right.push(...right);
    left.forEach(advance);
  }
  return hunks;
}
