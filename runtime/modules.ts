// Modules. After `MODULE M EXPORTS A, B;` the rest of a file has names of its own: each function, table and
// variable X becomes M.X, unless it is exported or built in. The statements are renamed between the parser
// and the compiler, so no later pass knows of modules.

import type { Statement } from '../compiler/parser.js';
import { SPECIAL_FORMS } from '../compiler/primitives.js';
import type { Lambda } from '../compiler/translator.js';
import type { Table } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { cellAt, headOf, itemsOf, listOf, nth } from '../sexpr/list.js';
import { isIdentifier, SEMICOLON, scan } from '../sexpr/scanner.js';
import type { Source } from '../sexpr/source.js';
import { NIL, Pair, type Position, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Owner } from './backtrace.js';
import type { System } from './system.js';

type Rename = (value: Value) => Value;

const MODULE: Sym = sym('MODULE');
const DEFINERS: ReadonlySet<string> = new Set(['EXPR', 'FEXPR', 'LEXPR', 'MACRO', 'FUNCTION', 'OF', 'DE', 'DF', 'DM']);
const DEFINITIONS: ReadonlySet<string> = new Set(['DE', 'DF', 'DM', 'RULES']);

export class Modules {
  /** The names that modules have been given for their own. Older dialects do not make these dynamic. */
  readonly privates: Set<Sym> = new Set();
  private readonly all: Map<Sym, Module> = new Map();
  /** The names that any module exports. */
  private readonly exported: Set<Sym> = new Set();
  private readonly sources: Set<Source | undefined> = new Set();

  constructor(private readonly system: System) {}

  /** The code that matches a table's rules has no place, and is known by its name. */
  readonly ownerOf = (at: Position, name: string = ''): Owner => {
    if (at === 0 && this.privates.has(sym(name))) return 'bundled';
    const source = this.system.sources.sourceAt(at);
    if (!this.sources.has(source)) return 'program';
    return this.system.files.bundled.has(source) ? 'bundled' : 'module';
  };

  *renamed(statements: Iterable<Statement>, source: Source): Generator<Statement> {
    let module: Module | undefined;
    for (const statement of statements) {
      const { form, at } = statement;
      if (headOf(form) === 'MODULE' && this.system.names.isBuiltIn(MODULE)) module = this.open(statement, source);
      else if (module === undefined) yield statement;
      else if (!module.givesWay(form)) {
        const renamed = { form: module.form(form), at };
        const isPrivate = nth(renamed.form, 1) !== nth(form, 1);
        if (!(isPrivate && this.system.files.bundled.has(source) && this.postpones(renamed))) yield renamed;
      }
    }
  }

  /** A bundled library is known to compile, so a program need not wait for the functions that it never reaches. */
  private postpones({ form, at }: Statement): boolean {
    const [, name, parameters, ...body] = itemsOf(form);
    if (headOf(form) !== 'DE' || !(parameters === NIL || parameters instanceof Pair)) return false;
    if (itemsOf(parameters).some((parameter) => headOf(parameter) === 'REST')) return false;
    const extensions = this.system.registry.extensions();
    const source: Lambda = {
      name: name as Sym,
      parameters,
      body: listOf(body, NIL, at),
      at,
      role: 'definition',
      extensions,
    };
    const arity = itemsOf(parameters).length;
    this.system.functions.define(source.name, { kind: 'function', value: 0, arity, source, waiting: true });
    return true;
  }

  /** Files that name the same module share its names. */
  private open({ form, at }: Statement, source: Source): Module {
    const [, name, ...exports] = itemsOf(form);
    if (!isIdentifier(name) || !exports.every(isIdentifier))
      throw new Fault('MODULE needs its own name, and then the names that it exports', at);
    const module = this.all.get(name) ?? new Module(name, this.exported, this.system);
    this.all.set(name, module);
    for (const each of exports) for (const set of [this.exported, module.exports]) set.add(each);
    for (const each of definedIn(source, at)) module.defined.add(each);
    this.sources.add(source);
    return module;
  }
}

/** A function may be used above its definition, so the file is skimmed for the names that it defines. */
function definedIn(source: Source, from: Position): Sym[] {
  const tokens: Value[] = [];
  for (let cell = cellAt(scan(source)); cell !== null; cell = cellAt(cell.cdr)) {
    if (cell.car === MODULE && tokens.at(-1) === SEMICOLON) break;
    if (cell.at > from) tokens.push(cell.car);
  }
  const spelt = (index: number): string => (tokens[index] instanceof Sym ? tokens[index].name : '');
  return tokens.filter(
    (token, i): token is Sym =>
      isIdentifier(token) &&
      token.name !== 'LAMBDA' &&
      DEFINERS.has(spelt(i - 1)) &&
      ['(', '=', 'BY'].includes(spelt(i + 1)),
  );
}

class Module {
  readonly exports: Set<Sym> = new Set();
  readonly defined: Set<Sym> = new Set();
  /** The exported functions whose definitions are this module's. */
  private readonly given: Set<Value> = new Set();

  constructor(
    private readonly name: Sym,
    private readonly exportedByAny: ReadonlySet<Sym>,
    private readonly system: System,
  ) {}

  /** As with a built-in function, the program's own definition hides an exported one, whichever comes first. */
  givesWay(form: Value): boolean {
    const name = nth(form, 1) as Sym;
    if (!DEFINITIONS.has(headOf(form)) || !this.exports.has(name) || this.given.has(name)) return false;
    if (this.system.functions.isOwn(name)) return true;
    this.given.add(name);
    return false;
  }

  readonly form: Rename = (form) => {
    if (!(form instanceof Pair)) return this.variable(form);
    const { callee, data, declarations, each, item, same } = this;
    switch (headOf(form)) {
      case 'QUOTE':
        return data(form);
      case 'REQUIRE':
        return form;
      case 'FUNCTION':
        return mapped(form, same, callee);
      case 'DE':
      case 'DF':
      case 'DM':
        return mapped(form, same, this.variable, declarations, this.form);
      case 'LAMBDA':
      case 'PROG':
        return mapped(form, same, declarations, this.form);
      case 'DECLARE':
        return mapped(form, same, this.declaration);
      case 'COND':
        return mapped(form, same, each(this.form));
      case '_LOOP':
        return mapped(form, same, each(this.loopClause), same, this.form);
      case 'RULES':
        return mapped(form, same, this.variable, callee, item);
      case 'RULES_ALSO':
        return mapped(form, same, callee, item);
      case '_MATCHES':
        return mapped(form, same, this.form, item);
      case '_TEMPLATE':
        return item(form);
      default:
        return mapped(form, callee, this.system.names.kindOf(callee(form.car) as Sym) === 'fexpr' ? data : this.form);
    }
  };

  private readonly same: Rename = (value) => value;

  private readonly each =
    (rename: Rename): Rename =>
    (items) =>
      mapped(items, rename);

  private readonly variable: Rename = (name) => {
    if (!isIdentifier(name) || !name.interned || name === NIL || name === T || name.name.startsWith('_')) return name;
    const isShared = this.exports.has(name) || (this.exportedByAny.has(name) && !this.defined.has(name));
    if (isShared) return name;
    const own = sym(`${this.name.name}.${name.name}`);
    this.system.modules.privates.add(own);
    return own;
  };

  private readonly callee: Rename = (name) => {
    if (!(name instanceof Sym)) return this.form(name);
    if (this.defined.has(name) || this.exportedByAny.has(name)) return this.variable(name);
    const { registry, library } = this.system;
    if (SPECIAL_FORMS.has(name.name) || registry.primitives.get(name)?.open || name.name.startsWith('_')) return name;
    if (library.family(name).length > 0) return sym(`_${name.name}`);
    return this.isTheCompilers(name) ? name : this.variable(name);
  };

  /** In data, only the module's own functions are renamed, so that the code which it writes can call them. */
  private readonly data: Rename = (value) => {
    if (value instanceof Pair) return mapped(value, this.data);
    return value instanceof Sym && this.defined.has(value) ? this.variable(value) : value;
  };

  private readonly declaration: Rename = (declared) =>
    declared instanceof Pair ? mapped(declared, this.same, this.variable) : this.variable(declared);

  private readonly declarations: Rename = (list) =>
    list instanceof Pair ? mapped(list, this.declaration) : this.variable(list);

  private readonly loopClause: Rename = (clause) =>
    mapped(clause, this.same, headOf(clause) === 'UNTIL' ? this.form : this.declaration, this.form);

  /** A rule, or any part of one, in its LISP encoding. */
  private readonly item: Rename = (item) => {
    const { callee, same, variable } = this;
    switch (headOf(item)) {
      case 'LITERAL':
        return mapped(item, same, this.data, same);
      case 'COLON':
      case 'SEGMENT':
        return mapped(item, same, variable);
      case 'IF':
      case 'VALUE':
        return mapped(item, same, this.form);
      case 'CALL':
        return mapped(item, same, callee, this.item);
      case 'STREAM':
        return mapped(
          item,
          same,
          (name) => (name instanceof Pair ? mapped(name, same, callee) : callee(name)),
          this.item,
        );
      case 'MARKED':
        return mapped(item, same, callee, variable);
      default:
        return mapped(item, this.item);
    }
  };

  /** An ordering, a table of the compiler, or a form that COMPILE has a rule for. */
  private isTheCompilers(name: Sym): boolean {
    const { builtIn } = this.system.registry;
    if (name.name === 'APPEARANCE' || builtIn.has(name)) return true;
    return (builtIn.get(sym('COMPILE')) as Table).rules.some(({ dec: [first] }) => {
      const head = first?.kind === 'list' ? first.items[0] : undefined;
      return head?.kind === 'literal' && head.value === name;
    });
  }
}

/** A copy of a list, with its places. Each function renames one item, and the last of them all the rest. */
function mapped(list: Value, ...renames: Rename[]): Value {
  const head = new Pair(NIL, list);
  for (let [last, i] = [head, 0]; last.cdr instanceof Pair; last = last.cdr, i++) {
    const { car, cdr, at, by } = last.cdr;
    last.cdr = new Pair(renames[Math.min(i, renames.length - 1)](car), cdr, at, by);
  }
  return head.cdr;
}
