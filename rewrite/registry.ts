// The tables of a session, and what a name in a rule refers to. The compiler's rules see only the
// compiler's names; a program's rules see the program's names first.

import { Fault } from '../sexpr/fault.js';
import { headOf, itemsOf } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { type Maker, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { allItems, decodeRule, type Expression, type Rule } from './rule.js';
import { type Extensions, MODES, type Primitive, Table } from './table.js';

/** The functions of the object machine, as the host's tables reach them. */
export interface Program {
  /** Whether the program has a function of its own by this name. */
  defines(name: Sym): boolean;
  /** The forms of one of the program's ordinary functions, if they are known. */
  bodyOf?(name: Sym): Value | undefined;
  /** How many arguments a function takes at least, the program's or a built-in one. */
  arityOf(name: Sym): number | undefined;
  apply(name: Sym, args: readonly Value[], at: Position): Value;
  evaluate(expression: Expression, args: readonly Value[], maker: Maker): Value;
}

/** A symbol stands for a function of the object machine. */
export type Callee = Table | Primitive | Sym;

export interface Declaration {
  readonly name: Sym;
  /** Absent from an extension. */
  readonly order?: Sym;
  readonly rules: readonly Rule[];
  readonly at: Position;
}

const CODE_TABLES: readonly Sym[] = ['COMPILE', 'ML', 'PEEPHOLE', 'LAP'].map(sym);
const NO_EXTENSIONS: Extensions = new Map();

export class Registry {
  readonly builtIn: Map<Sym, Table> = new Map();
  readonly own: Map<Sym, Table> = new Map();
  /** Tables that a block declares, while the block is being compiled. */
  private readonly local: Map<Sym, Table> = new Map();
  /** Rules that blocks add to the program's tables. Each tests whether its block is running. */
  readonly guarded: Map<Sym, readonly Rule[]> = new Map();
  readonly primitives: Map<Sym, Primitive> = new Map();
  /** Called with each name whose meaning has changed. */
  readonly listeners: ((name: Sym) => void)[] = [];
  /** Advances with each such change. */
  epoch = 0;
  private readonly consulters: Map<Sym, Set<Table>> = new Map();
  private readonly undoing: (() => void)[] = [];
  private scopes = 0;
  private declarations = 0;

  constructor(readonly program: Program) {}

  resolve(name: Sym, builtInOnly: boolean): Callee {
    if (builtInOnly) return this.builtIn.get(name) ?? this.primitives.get(name) ?? name;
    const own = this.local.get(name) ?? this.own.get(name);
    if (own !== undefined || this.program.defines(name)) return own ?? name;
    const primitive = this.primitives.get(name);
    if (primitive?.open) return primitive;
    return (this.program.arityOf(name) === undefined && this.builtIn.get(name)) || name;
  }

  rulesOf(table: Table): readonly Rule[] {
    const guarded = table.builtIn ? undefined : this.guarded.get(table.name);
    return guarded === undefined ? table.rules : [...table.rules, ...guarded];
  }

  /** Decodes `(RULES name order rule …)` or `(RULES_ALSO name rule …)`. */
  decode(form: Value): Declaration {
    const [, name, ...rest] = itemsOf(form);
    const order = headOf(form) === 'RULES' ? rest.shift() : undefined;
    const at = form instanceof Pair ? form.at : 0;
    if (!(name instanceof Sym) || (headOf(form) === 'RULES' && !(order instanceof Sym))) {
      throw new Fault(`${show(form, BRIEF)} does not declare a table`, at);
    }
    return { name, order: order as Sym | undefined, rules: this.decodeRules(name, rest, at), at };
  }

  decodeRules(table: Sym, encoded: readonly Value[], at: Position): Rule[] {
    const declaration = ++this.declarations;
    return encoded.map((rule) => {
      const maker: Maker = {
        table: table.name,
        builtIn: false,
        at: (rule instanceof Pair && rule.at) || at,
        place: '',
      };
      return decodeRule(rule, maker, declaration);
    });
  }

  define(name: Sym, order: Sym, rules: readonly Rule[]): Table {
    const table = new Table(name, order, false, rules);
    this.own.set(name, table);
    this.changed(name);
    return table;
  }

  /** Lets the compiler's rules use a table until the current scope ends. */
  defineLocally(name: Sym, order: Sym, rules: readonly Rule[]): void {
    const hidden = this.local.get(name);
    this.local.set(name, new Table(name, order, false, rules));
    this.revise(name, () => (hidden ? this.local.set(name, hidden) : this.local.delete(name)));
  }

  isLocal(table: Table): boolean {
    return this.local.get(table.name) === table;
  }

  /** Replaces a table's rules, for good or until the current scope ends. */
  setRules(table: Table, rules: readonly Rule[], scoped: boolean = false): void {
    const before = { rules: table.rules, extended: table.extended };
    table.rules = table.builtIn ? rules.map((rule) => this.withFixedNames(rule)) : rules;
    table.extended = table.builtIn && rules.some((rule) => !rule.maker.builtIn);
    if (scoped) this.revise(table.name, () => Object.assign(table, before));
    else this.changed(table.name);
  }

  addGuarded(name: Sym, rules: readonly Rule[]): void {
    this.guarded.set(name, [...(this.guarded.get(name) ?? []), ...rules]);
    this.changed(name);
  }

  /** Runs `body`, then takes back the scoped changes that it made. */
  scoped<T>(body: () => T): T {
    const mark = this.undoing.length;
    this.scopes++;
    try {
      return body();
    } finally {
      this.scopes--;
      while (this.undoing.length > mark) this.undoLast();
    }
  }

  /** What the program has added so far to the tables that turn LISP into code. */
  extensions(): Extensions {
    const extended = this.codeTables().filter((table) => table.extended);
    return extended.length === 0 ? NO_EXTENSIONS : new Map(extended.map((table) => [table, table.rules]));
  }

  /** Runs `body` with those tables as they were. */
  under<T>(extensions: Extensions, body: () => T): T {
    const changed = this.codeTables().filter(
      (table) => extensions.get(table) !== (table.extended ? table.rules : undefined),
    );
    if (changed.length === 0) return body();
    return this.scoped(() => {
      for (const table of changed)
        this.setRules(table, extensions.get(table) ?? table.rules.filter(({ maker }) => maker.builtIn), true);
      return body();
    });
  }

  get inScope(): boolean {
    return this.scopes > 0;
  }

  undoLast(): void {
    this.undoing.pop()?.();
  }

  noteConsulted(table: Table, names: Iterable<Sym>): void {
    for (const name of names) this.consulters.set(name, (this.consulters.get(name) ?? new Set()).add(table));
  }

  /** Marks as invalid all code that depends on what `name` means. */
  changed(name: Sym): void {
    this.epoch++;
    for (const table of this.consulters.get(name) ?? []) {
      for (const view of table.views.values()) {
        for (const mode of MODES) if (view[mode]?.consulted.has(name)) view[mode] = undefined;
      }
    }
    this.consulters.delete(name);
    for (const listener of this.listeners) listener(name);
  }

  private codeTables(): Table[] {
    return CODE_TABLES.flatMap((name) => this.builtIn.get(name) ?? []);
  }

  private revise(name: Sym, undo: () => void): void {
    this.changed(name);
    this.undoing.push(() => {
      undo();
      this.changed(name);
    });
  }

  /** An extension of the compiler keeps calling the compiler's tables, even if the program later takes their names. */
  private withFixedNames(rule: Rule): Rule {
    if (rule.maker.builtIn || rule.fixed !== undefined) return rule;
    const names = allItems([...rule.dec, ...rule.rec]).flatMap((item) => ('args' in item ? [item.name] : []));
    const isPass = (name: Sym): boolean => ['MLISP', 'COMPILE', 'ML', 'PEEPHOLE', 'LAP'].includes(name.name);
    return {
      ...rule,
      fixed: new Set(names.filter((name) => isPass(name) && this.resolve(name, false) === this.builtIn.get(name))),
    };
  }
}
