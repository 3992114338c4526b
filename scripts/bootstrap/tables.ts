// Reads the compiler's tables and compiles them to JavaScript. MLISP cannot be used to read itself, so
// the tables' side-conditions keep to what `question` reads: calls, names, quoted names and numbers.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { keywordsIn } from '../../compiler/operators.js';
import type { Engine } from '../../rewrite/engine.js';
import { NotationReader } from '../../rewrite/notation.js';
import { allItems, decodeRule, type Item, type Rule } from '../../rewrite/rule.js';
import type { Mode, Table, View } from '../../rewrite/table.js';
import { toJavaScript } from '../../rewrite/to-javascript.js';
import { type TableData, type Tables, unitKey } from '../../runtime/core.js';
import { type Json, toJson } from '../../sexpr/json.js';
import { headOf, itemsOf, listOf, quoted, symbolsIn } from '../../sexpr/list.js';
import { show } from '../../sexpr/print.js';
import type { Reader } from '../../sexpr/reader.js';
import { scan } from '../../sexpr/scanner.js';
import type { Sources } from '../../sexpr/source.js';
import { type Pair, Sym, sym, type Value } from '../../sexpr/value.js';

const PARSER_FILES: readonly string[] = ['mlisp', 'operands', 'statements', 'declarations'].map(
  (name) => `compiler/tables/${name}.l70`,
);
const OTHER_FILES: readonly string[] = [
  ...['forms', 'compile', 'derived', 'data', 'lisp', 'mlisp2', 'specificity'].map(
    (name) => `compiler/tables/${name}.l70`,
  ),
  'ml/improve.l70',
  ...['ml', 'open', 'branch', 'peephole', 'lap'].map((name) => `pdp10/codegen/${name}.l70`),
];

/** How TypeScript calls into the tables. */
const ROOTS: readonly (readonly [string, Mode])[] = [
  ['TOP_LEVEL', 'prefix'],
  ['PROGRAM_STATEMENT', 'prefix'],
  ['DEFINITION', 'committed'],
  ['FUNCTION_CODE', 'committed'],
  ['IMPROVE', 'first'],
  ['ML', 'first'],
  ['OPEN', 'committed'],
  ['BRANCH', 'committed'],
  ['PEEPHOLE', 'first'],
  ['LAP', 'committed'],
];

export function readTables(sources: Sources): Tables {
  const tables = new Map<string, { order: string; rules: [string, Json][] }>();
  const parsing: Rule[] = [];
  for (const file of [...PARSER_FILES, ...OTHER_FILES]) {
    const reader = new NotationReader(scan(sources.add(file, readFileSync(file, 'utf8'))), question);
    while (!reader.atEnd()) {
      if (!reader.accept('RULES') || !reader.accept('OF')) throw reader.expected('RULES OF');
      const declaration = reader.declaration();
      if (!reader.accept(';')) throw reader.expected('";"');
      const [, name, ...rules] = itemsOf(declaration);
      if (headOf(declaration) === 'RULES') {
        if (tables.has(show(name))) throw new Error(`${file} declares ${show(name)} again`);
        tables.set(show(name), { order: show(rules.shift() as Value), rules: [] });
      }
      for (const rule of rules) {
        const { at } = rule as Pair;
        const decoded = decodeRule(rule, { table: show(name), builtIn: true, at, place: '' }, 0);
        if (PARSER_FILES.includes(file)) parsing.push(decoded);
        tables.get(show(name))?.rules.push([`${basename(file)}:${sources.place(at)?.line}`, toJson(rule)]);
      }
    }
  }
  const data = [...tables].map(([name, { order, rules }]): TableData => [name, order, () => JSON.stringify(rules)]);
  return { tables: data, units: {}, keywords: keywordsIn(parsing) };
}

function question(reader: Reader): Value {
  if (reader.accept("'")) return quoted(reader.next());
  const first = reader.atom();
  const opened = reader.cell.at;
  if (!reader.accept('(')) return first;
  const parts = [first];
  for (let more = reader.word !== ')'; more; more = reader.accept(',')) parts.push(question(reader));
  reader.close(')', opened);
  return listOf(parts);
}

/** The source text of `Tables.units`, with every view in every mode that the tables or TypeScript call it in. */
export function unitsText(engine: Engine): string {
  const { builtIn, primitives } = engine.registry;
  const wanted = new Map<string, [View, Mode]>();
  const want = (name: Value, mode: Mode): void => {
    const table = builtIn.get(name as Sym);
    if (table !== undefined) wanted.set(unitKey(table.whole, mode), [table.whole, mode]);
  };
  const wantCalls = (items: readonly Item[], mode: Mode): void => {
    for (const item of items) {
      if ('expression' in item) for (const name of symbolsIn(item.expression.form)) want(name, 'committed');
      if (item.kind !== 'call') {
        if (!('args' in item))
          wantCalls(
            allItems([item])
              .slice(1)
              .filter((inner) => inner.kind === 'call'),
            mode,
          );
        continue;
      }
      if (!builtIn.has(item.name) && !primitives.has(item.name))
        throw new Error(`a table calls ${item.name.name}, which is not defined`);
      want(item.name, mode);
      wantCalls(item.args, 'committed');
      // A primitive such as EACH or WITHIN is told which table to call.
      if (primitives.has(item.name)) {
        for (const argument of allItems(item.args.slice(0, 2)))
          if (argument.kind === 'literal' && argument.value instanceof Sym) want(argument.value, mode);
      }
    }
  };
  for (const [name, mode] of ROOTS) want(sym(name), mode);
  for (const table of builtIn.values()) {
    for (const { dec, rec } of table.rules) {
      wantCalls(dec, 'prefix');
      wantCalls(rec, 'committed');
    }
    for (const view of leftRecursiveParts(engine, table)) wanted.set(unitKey(view, 'prefix'), [view, 'prefix']);
  }
  return [...wanted]
    .map(([key, [view, mode]]) => `${JSON.stringify(key)}: () => (${unitText(engine, view, mode)})`)
    .join(',\n');
}

function leftRecursiveParts(engine: Engine, table: Table): View[] {
  const analysis = engine.analysis();
  const circle = analysis.circleOf(table);
  return circle === undefined ? [] : [table.view('seeds'), ...analysis.continuations(circle, table).flat()];
}

function unitText(engine: Engine, view: View, mode: Mode): string {
  const analysis = engine.analysis();
  const { code, constants, links, makers } = toJavaScript(view, mode, analysis);
  const data = {
    constants: constants.map(toJson),
    links: links.map(({ name, part }) => [name.name, part]),
    places: makers.map(({ place }) => place),
    consulted: [...analysis.consulted].map(({ name }) => name),
  };
  return `{instantiate(H,K,L,R,X){${code}},\n${JSON.stringify(data).slice(1)}`;
}
