// A table, and the views of it that get compiled.

import type { Builder } from '../sexpr/list.js';
import type { Maker, Position, Sym, Value } from '../sexpr/value.js';
import type { Engine } from './engine.js';
import type { Match } from './match.js';
import type { Rule } from './rule.js';

/**
 * - `committed`: all of the input, the first match only.
 * - `stream`: all of the input, every match in turn.
 * - `prefix`: the front of the input, every match in turn.
 * - `first`: the front of the input, the first match only.
 */
export type Mode = 'committed' | 'stream' | 'prefix' | 'first';

/**
 * Which rules of a table: all of them, the reversible ones reversed, those that the program added, or,
 * for left recursion, those that do not recur and those that continue after a given table. An `operand` is the whole
 * table at the right end of an infix rule, `<E> … <E>`: it is extended by such rules only after a failure.
 */
export type Part = 'whole' | 'operand' | 'inverse' | 'added' | 'seeds' | `after ${string}`;

export type Matcher = (engine: Engine, input: Value, at: Position, out?: object, attempt?: Attempt) => unknown;

/** What a watched matcher tells of one call. */
export interface Attempt {
  /** The matches of other tables that the search now rests on. */
  readonly used: Match[];
  /** Runs a test that consumes nothing. */
  aside<T>(search: () => T): T;
  /** A DEC has matched, up to `rest`. False refuses the match, and the search goes on. */
  fires(rule: Maker, bindings: [Sym, Value][], rest: Value): boolean;
  /** The REC is done. */
  gives<T extends Builder | Match>(output: T): T;
}

/** A tool that wants to see rules fire. Matchers that are compiled while one is set are watched. */
export interface Watcher {
  /** What is called in place of the watched matcher. */
  watch(view: View, mode: Mode, matcher: Matcher): Matcher;
  /** Runs compilation that belongs to no statement, such as that of a rule's own expression. */
  ignoring<T>(work: () => T): T;
}

/** A view's JavaScript, and the names whose meaning it depends on. */
export interface Unit {
  readonly run: Matcher;
  readonly consulted: ReadonlySet<Sym>;
}

export class View {
  committed: Unit | undefined = undefined;
  stream: Unit | undefined = undefined;
  prefix: Unit | undefined = undefined;
  first: Unit | undefined = undefined;

  constructor(
    readonly table: Table,
    readonly part: Part,
  ) {}

  /** `this[mode]`, without the cost of a computed key on every call of a table. */
  unit(mode: Mode): Unit | undefined {
    return mode === 'prefix'
      ? this.prefix
      : mode === 'committed'
        ? this.committed
        : mode === 'first'
          ? this.first
          : this.stream;
  }
}

export const MODES: readonly Mode[] = ['committed', 'stream', 'prefix', 'first'];

/** The rules of the compiler's extended tables at some moment. Code that is compiled late, or again, is compiled under them. */
export type Extensions = ReadonlyMap<Table, readonly Rule[]>;

export class Table {
  readonly whole: View = new View(this, 'whole');
  readonly views: Map<Part, View> = new Map([['whole', this.whole]]);
  /** Whether a program has changed this built-in table. */
  extended = false;
  /** For a program's table: those that held where it was last declared or extended. */
  extensions?: Extensions;

  constructor(
    readonly name: Sym,
    readonly order: Sym,
    readonly builtIn: boolean,
    /** A built-in table's rules are decoded only if something needs more than its precompiled code. */
    private source: readonly Rule[] | (() => readonly Rule[]),
  ) {}

  /** In order of appearance. */
  get rules(): readonly Rule[] {
    if (typeof this.source === 'function') this.source = this.source();
    return this.source;
  }

  set rules(rules: readonly Rule[]) {
    this.source = rules;
  }

  view(part: Part): View {
    const view = this.views.get(part) ?? new View(this, part);
    this.views.set(part, view);
    return view;
  }
}

/** A procedure of the host that tables may call. */
export interface Primitive {
  /** In a REC or a side-condition: the value for these arguments. A `Stream` gives several items. */
  readonly call?: (args: Value[], at: Position, engine: Engine) => Value;
  /** The same for one that gives many items: it adds them to `out`, each with its place. */
  readonly emit?: (input: Value, out: Builder, at: Position, engine: Engine) => void;
  /** As a replacement: its first match at the front of `input`, which starts with any arguments. */
  readonly replace?: (input: Value, at: Position, engine: Engine) => Match | null;
  /** What a syntax error says was expected when the replacement fails. */
  readonly expected?: string;
  /** Whether a program's rules may use it too. */
  readonly open?: boolean;
}
