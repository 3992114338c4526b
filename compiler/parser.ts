// The first pass: a source text to LISP forms, one statement at a time. The grammar is in the tables;
// this pulls statements from them, and words the error when they match none.

import { type Engine, Link } from '../rewrite/engine.js';
import { allItems } from '../rewrite/rule.js';
import { Table } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { scanLisp } from '../sexpr/lisp-scanner.js';
import { Builder, cellAt, headOf, itemsOf, nth } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { Reader } from '../sexpr/reader.js';
import { END_OF_FILE, SEMICOLON, scan } from '../sexpr/scanner.js';
import type { Source } from '../sexpr/source.js';
import { scanStanford } from '../sexpr/stanford-scanner.js';
import { NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { deckStatements, isInSExpressions, lispStatements } from './lisp-files.js';
import type { Operators } from './operators.js';
import { isProgramBlock, opened } from './program-block.js';
import { syntaxError } from './syntax-error.js';

export interface Statement {
  readonly form: Value;
  readonly at: Position;
  /** The compiler made it, as a part of another statement, so its value is of no interest. */
  readonly quiet?: boolean;
}

export type Notation = 'mlisp' | 'lisp';

/** How far the parser has got. The REPL carries one from each input to the next. */
export interface Progress {
  /** The table that LANGUAGE has put in the place of MLISP. */
  language?: Sym;
  /** Where the latest statement starts. */
  at?: Position;
  /** The same, but all of a program's `BEGIN … END.` is one statement. */
  start?: Position;
}

/** What a syntax error calls the input of these tables. */
export const PHRASES: ReadonlyMap<Sym, Value> = new Map([
  [sym('MLISP'), 'an expression'],
  [sym('STATEMENT'), 'a statement'],
  [sym('TOP_LEVEL'), 'a statement'],
  [sym('PROGRAM_STATEMENT'), 'a statement'],
  [sym('LET_ITEM'), 'an item of a pattern'],
  [sym('PARAMETER'), 'a name'],
  [sym('LOOP_VARIABLE'), 'a name'],
]);

export class Parser {
  /** What is left of the text that the latest statement came from. */
  reader: Reader = new Reader(NIL);
  private readonly topLevel: Link = new Link(sym('TOP_LEVEL'));
  private readonly programStatement: Link = new Link(sym('PROGRAM_STATEMENT'));

  constructor(
    private readonly engine: Engine,
    private readonly operators: Operators,
    /** Whether a name is that of a special form, a FEXPR or a macro. */
    private readonly takesForms: (name: Sym) => boolean,
  ) {}

  *statements(source: Source, notation: Notation, progress: Progress = {}): Generator<Statement> {
    const { dialect } = this.operators;
    const isLisp = isInSExpressions(source, notation, dialect);
    const reader = new Reader(isLisp ? scanLisp(source, dialect) : this.scan(source));
    const forms = dialect === 'lisp15' ? deckStatements(reader, source, this.takesForms) : lispStatements(reader);
    for (const statement of isLisp ? forms : this.mlispStatements(reader, source, progress)) {
      this.reader = reader;
      progress.at = statement.at;
      if (isLisp) this.engine.existentials = 0;
      yield statement;
    }
  }

  /** The tokens of an MLISP text. */
  scan(source: Source): Value {
    return this.operators.dialect === 'stanford' ? scanStanford(source, this.operators.aliases) : scan(source);
  }

  /** The forms of one statement of a program block. */
  blockStatement(reader: Reader): Value[] {
    return itemsOf(this.parsing(reader.cell.at, () => this.read(this.programStatement, reader)));
  }

  private *mlispStatements(reader: Reader, source: Source, progress: Progress): Generator<Statement> {
    for (let isFirst = true; ; isFirst = false) {
      while (reader.accept(';'));
      if (reader.atEnd()) return;
      const { at } = reader.cell;
      const { language } = progress;
      progress.at = progress.start = at;
      this.engine.existentials = 0;
      this.operators.useLanguage(language);
      const isBlock = language === undefined && reader.word === 'BEGIN';
      if (isBlock && ((isFirst && this.operators.dialect === 'stanford') || isProgramBlock(reader.cell))) {
        yield* opened(this.blockStatements(reader), source.text);
        continue;
      }
      const parse = (): Value[] =>
        language === undefined ? [this.read(this.topLevel, reader)] : this.foreignStatement(reader, language);
      for (const form of this.parsing(at, parse)) {
        if (headOf(form) === 'LANGUAGE') progress.language = this.languageNamed(nth(form, 1), at);
        else yield { form, at };
      }
    }
  }

  private *blockStatements(reader: Reader): Generator<Statement> {
    const begin = reader.cell.at;
    reader.next();
    while (reader.word !== 'END' && !reader.atEnd()) {
      const { at } = reader.cell;
      this.engine.existentials = 0;
      for (const form of this.blockStatement(reader)) yield { form, at };
    }
    reader.close('END', begin);
    reader.accept('.');
  }

  /** Runs `parse` with the engine noting how far it gets. */
  parsing<T>(at: Position, parse: () => T): T {
    const { engine } = this;
    const outer = { furthest: engine.furthest, expected: engine.expected, setting: engine.setting };
    Object.assign(engine, { furthest: 0, expected: [], setting: 0 });
    try {
      return engine.guarded(at, parse);
    } finally {
      Object.assign(engine, outer);
    }
  }

  private read(table: Link, reader: Reader): Value {
    const start = reader.cell;
    const match = this.engine.replace(table, start, start.at, 0);
    if (match === null) throw syntaxError(this.engine, start);
    reader.rest = match.rest;
    return (match.list as Pair).car;
  }

  /** The table gets the tokens before the next semicolon; or, if its rules deal with semicolons, all that it wants. */
  private foreignStatement(reader: Reader, language: Sym): Value[] {
    const start = reader.cell;
    const link = new Link(language, false);
    let input: Value = start;
    if (!this.readsSemicolons(language, new Set())) {
      const tokens = new Builder();
      for (; reader.word !== ';' && !reader.atEnd(); reader.next()) tokens.add(reader.cell.car, reader.cell.at);
      input = tokens.add(reader.cell.car, reader.cell.at).finish();
    }
    for (let match = this.engine.replace(link, input, start.at, 0); match !== null; match = match.next()) {
      const end = cellAt(match.rest);
      if (end === null) continue;
      if (end.car !== SEMICOLON && end.car !== END_OF_FILE) {
        if (end.at >= this.engine.furthest) this.engine.expect(end.at, new Pair(SEMICOLON, NIL));
        continue;
      }
      if (input === start) reader.rest = end;
      const forms: Value[] = [];
      for (let cell = match.list; cell instanceof Pair && cell !== match.rest; cell = cell.cdr) forms.push(cell.car);
      return forms;
    }
    throw syntaxError(this.engine, start, `no rule of ${language.name} reads this statement: `);
  }

  private readsSemicolons(name: Sym, seen: Set<Sym>): boolean {
    const table = seen.has(name) ? undefined : this.engine.registry.resolve(name, false);
    seen.add(name);
    if (!(table instanceof Table)) return false;
    const items = table.builtIn ? [] : table.rules.flatMap((rule) => allItems(rule.dec));
    const reads = (item: (typeof items)[number]): boolean =>
      (item.kind === 'literal' && item.value === SEMICOLON) ||
      (item.kind === 'call' && this.readsSemicolons(item.name, seen));
    return table.builtIn || items.some(reads);
  }

  private languageNamed(name: Value, at: Position): Sym | undefined {
    const table = name instanceof Sym ? this.engine.registry.resolve(name, false) : undefined;
    if (!(table instanceof Table)) throw new Fault(`LANGUAGE needs a table, and ${show(name)} is not one`, at);
    return table.builtIn ? undefined : table.name;
  }
}
