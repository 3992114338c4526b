// A session as portable data: its journal of declarations, and the graph of all that its symbols lead to.

import { Field, Memory } from '../../pdp10/codegen/layout.js';
import { extended } from '../../runtime/computer.js';
import type { Loaded } from '../../runtime/loader.js';
import type { System } from '../../runtime/system.js';
import { Fault } from '../../sexpr/fault.js';
import { cellAt } from '../../sexpr/list.js';
import { POSITION_STEP, type Source } from '../../sexpr/source.js';
import {
  Float,
  Later,
  Marked,
  NIL,
  Opaque,
  Pair,
  type Position,
  Stream,
  Sym,
  T,
  type Value,
} from '../../sexpr/value.js';
import { bodyWithBlockRules, rulesWithBlockRules } from './block-rules.js';
import {
  encodeSession,
  type SavedDeclaration,
  type SavedLambda,
  type SavedObject,
  type SavedSymbol,
  type Term,
} from './format.js';
import type { Entry, Journal, Provenance } from './journal.js';
import { ArrayView, internedSymbols, listed, propertiesOf, readRecord } from './objects.js';

export interface Saved {
  readonly bytes: Uint8Array;
  /** One line for each kind of thing that could not be saved, and where it was. */
  readonly warnings: readonly string[];
}

/** Program text is written and read back by recursion. Data can be any depth. */
const DEEPEST_FORM = 1500;

const UNSAVED: Readonly<Record<string, string>> = {
  SOURCE: 'a source pointer',
  SINK: 'a sink pointer',
  PROCESS: 'a process',
  FILE: 'a file',
  CODE: "one of the library's own functions",
  CLOSURE: "one of the library's own functions",
};

const ARRAY_READER: SavedLambda = {
  name: 'LAMBDA',
  parameters: { list: [{ list: ['REST', '_INDEXES'] }] },
  body: { list: [{ list: ['_CALL_ARRAY', '_A', '_INDEXES'] }] },
  variables: [{ declaration: { list: ['PRIVATE', '_A'] }, shared: false }],
  after: 0,
  dialect: 'lisp70',
};

export function saveSession(journal: Journal): Saved {
  return journal.session.guarded(() => new Saver(journal).save());
}

class Saver {
  private readonly system: System;
  private readonly objects: SavedObject[] = [];
  private readonly lambdas: SavedLambda[] = [];
  private readonly symbols: SavedSymbol[] = [];
  /** By value of the machine; a symbol, by itself. */
  private readonly references: Map<number | Sym, Term> = new Map();
  private readonly lambdaNumbers: Map<Loaded, number> = new Map();
  private readonly sources: Map<Source, number> = new Map();
  private sourceLength = 0;
  /** Objects are described from a queue, so nesting is limited only by memory. */
  private readonly undescribed: (() => void)[] = [];
  private readonly warnings: Set<string> = new Set();
  private owner = '';

  constructor(private readonly journal: Journal) {
    this.system = journal.system;
  }

  save(): Saved {
    const { journal, system } = this;
    const declarations = journal.entries.map((entry) =>
      this.under('name' in entry ? `the function ${entry.name.name}` : 'a declaration', () => this.declaration(entry)),
    );
    const cells = internedSymbols(system).map((cell) => [system.heap.import(cell) as Sym, cell] as const);
    for (const [symbol, cell] of cells.sort(([a], [b]) => (a.name < b.name ? -1 : 1))) {
      const isLibrarys = symbol.name.startsWith('_') && journal.initialValues.has(cell);
      if (!isLibrarys) this.under(symbol.name, () => this.contents(symbol, symbol.name, cell));
    }
    const sources = [...this.sources.keys()].map(({ name, text }) => ({ name, text }));
    const { lambdas, symbols, objects } = this;
    const bytes = encodeSession({ dialect: system.dialect, sources, declarations, lambdas, symbols, objects });
    return { bytes, warnings: [...this.warnings] };
  }

  private under<T>(owner: string, describe: () => T): T {
    this.owner = owner;
    const result = describe();
    for (const next of this.undescribed) next();
    this.undescribed.length = 0;
    return result;
  }

  private declaration(entry: Entry): SavedDeclaration {
    const { computer, heap } = this.system;
    if ('form' in entry) {
      const extensions = this.system.tables.written.get(entry.form as object);
      return { form: this.form(rulesWithBlockRules(entry.form, extensions)), at: this.place(entry.at) };
    }
    return {
      define: this.form(entry.name),
      as: this.datum(computer.get(heap.variable(entry.holder))),
      fexpr: entry.fexpr,
    };
  }

  private contents(symbol: Sym, term: Term, cell: number): void {
    const { computer, heap } = this.system;
    const word = computer.get(heap.bodyOf(cell) + Field.VALUE);
    const isSet =
      word !== Memory.UNSET && word !== this.journal.initialValues.get(cell) && symbol !== NIL && symbol !== T;
    const properties = propertiesOf(this.system, cell).map(
      ([key, value]) => [this.datum(key), this.datum(value)] as const,
    );
    if (!isSet && properties.length === 0) return;
    this.symbols.push({
      symbol: term,
      value: isSet ? this.datum(word) : undefined,
      properties: properties.length > 0 ? properties : undefined,
    });
  }

  /** A value of the machine. */
  private datum(value: number): Term {
    const { heap } = this.system;
    const type = heap.typeOf(value);
    if (type === 'SMALL' || type === 'INTEGER') return heap.import(value) as number;
    if (type === 'SYMBOL') return this.form(heap.import(value));
    const describe = this.describer(value, type);
    if (describe !== undefined) return this.reference(value, describe);
    this.warnings.add(
      `${this.owner} holds ${UNSAVED[type] ?? 'a part of a running computation'}, which cannot be saved; NIL takes its place`,
    );
    return NIL.name;
  }

  private describer(value: number, type: string): (() => SavedObject) | undefined {
    const { system } = this;
    const { heap } = system;
    const body = (): number => extended(heap.bodyOf(value));
    switch (type) {
      case 'CONS':
        return () => ['cons', this.datum(heap.car(value)), this.datum(heap.cdr(value))];
      case 'STRING':
      case 'FLOAT':
      case 'BIGNUM':
        return () => atomObject(heap.import(value) as string | Float | number | bigint);
      case 'STREAM':
        return () => ['stream', this.datum(body())];
      case 'MARKED':
        return () => ['marked', this.datum(heap.car(body())), this.datum(heap.cdr(body()))];
      case 'ARRAY':
        return () => this.array(new ArrayView(system, value));
      case 'RECORD':
        return () => {
          const { name, fields, values } = readRecord(system, value);
          return ['record', this.datum(name), this.data(fields), this.data(values)];
        };
      case 'CODE':
        return this.functionDescriber(value, 0);
      case 'CLOSURE':
        return this.functionDescriber(heap.car(body()), heap.cdr(body()));
      default:
        return undefined;
    }
  }

  private data(values: readonly number[]): Term[] {
    return values.map((value) => this.datum(value));
  }

  private array(array: ArrayView): SavedObject {
    const { kind, bounds, length } = array;
    const item = (i: number): Term =>
      kind === 'ANY' ? this.datum(array.word(i)) : this.form(kind === 'REAL' ? array.float(i) : array.word(i));
    const limits = bounds.map(([low, high]) => [this.form(low), this.form(high)] as const);
    return ['array', kind, limits, Array.from({ length }, (_, i) => item(i))];
  }

  private functionDescriber(code: number, captured: number): (() => SavedObject) | undefined {
    const { heap, loader, library } = this.system;
    const builtIn = library.all.find(({ cell }) => cell === code);
    if (builtIn !== undefined && !builtIn.name.startsWith('_')) return () => ['built-in', builtIn.name, builtIn.arity];
    const loaded = loader.loaded.get(code);
    const provenance = loaded && this.journal.provenance.get(loaded);
    const values = listed(this.system, captured);
    // The library makes such a closure for an array that is read as a function.
    const only = values.length !== 1 ? 0 : values[0] < 0 ? heap.car(values[0]) : values[0];
    if (loaded === undefined && heap.typeOf(only) === 'ARRAY')
      return () => ['function', this.lambdas.push(ARRAY_READER) - 1, [this.datum(only)]];
    if (loaded === undefined || provenance?.routine.source === undefined) return undefined;
    return () => {
      const variables = this.data(values);
      if (!this.lambdaNumbers.has(loaded))
        this.lambdaNumbers.set(loaded, this.lambdas.push(this.lambda(provenance)) - 1);
      return ['function', this.lambdaNumbers.get(loaded) as number, variables];
    };
  }

  private lambda({ routine, serial, dialect }: Provenance): SavedLambda {
    const { name, source, captured, declarations } = routine;
    return {
      name,
      parameters: this.form(source?.parameters ?? NIL),
      body: this.form(bodyWithBlockRules(source?.body ?? NIL, source?.extensions)),
      variables: declarations.map((declaration, i) => ({
        declaration: this.form(declaration),
        shared: captured[i].boxed,
      })),
      after: this.journal.entries.filter((entry) => entry.serial < serial).length,
      dialect,
    };
  }

  /** Program text, as the compiler holds it. */
  private form(value: Value, depth: number = 0): Term {
    if (typeof value === 'number') return value;
    if (value instanceof Sym) return value.interned ? value.name : this.uninterned(value);
    if (value instanceof Opaque) return this.datum(value.address);
    if (value instanceof Later) return this.form(value.force());
    if (value instanceof Stream) return this.added(['stream', this.form(value.items)]);
    if (value instanceof Marked) return this.added(['marked', this.form(value.table), this.form(value.value)]);
    if (!(value instanceof Pair)) return this.added(atomObject(value));
    if (depth > DEEPEST_FORM) throw new Fault('this is nested too deeply to be saved', value.at);
    const [list, at]: [Term[], number[]] = [[], []];
    let rest: Value = value;
    for (let cell = cellAt(rest); cell !== null; cell = cellAt(rest)) {
      list.push(this.form(cell.car, depth + 1));
      at.push(this.place(cell.at));
      rest = cell.cdr;
    }
    return { list, tail: rest === NIL ? undefined : this.form(rest), at: at.some(Boolean) ? at : undefined };
  }

  private uninterned(symbol: Sym): Term {
    return this.reference(symbol, () => {
      this.contents(symbol, this.references.get(symbol) as Term, this.system.heap.symbol(symbol));
      return ['symbol', symbol.name];
    });
  }

  private reference(key: number | Sym, describe: () => SavedObject): Term {
    const known = this.references.get(key);
    if (known !== undefined) return known;
    const reference = this.added(['string', '']);
    this.references.set(key, reference);
    this.undescribed.push(() => {
      this.objects[reference[0]] = describe();
    });
    return reference;
  }

  private added(object: SavedObject): readonly [number] {
    return [this.objects.push(object) - 1];
  }

  private place(at: Position): number {
    const source = this.system.sources.sourceAt(at);
    if (source === undefined) return 0;
    if (!this.sources.has(source)) {
      this.sources.set(source, this.sourceLength);
      this.sourceLength += source.text.length;
    }
    const offset = Math.min(Math.floor((at - source.start) / POSITION_STEP), source.text.length - 1);
    return 1 + (this.sources.get(source) as number) + offset;
  }
}

function atomObject(atom: string | Float | number | bigint): SavedObject {
  if (typeof atom === 'string') return ['string', atom];
  return atom instanceof Float ? ['float', atom.word.toString(8).padStart(12, '0')] : ['integer', String(atom)];
}
