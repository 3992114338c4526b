// The productions of a session: which tables a LET declares, and which alternatives have been added to which.

import { SPECIAL_FORMS } from '../../compiler/primitives.js';
import { delegation, type Production, primary, productionOf, reading, syntaxOf } from '../../compiler/productions.js';
import { Table } from '../../rewrite/table.js';
import { Fault } from '../../sexpr/fault.js';
import { itemsOf, listOf, nth } from '../../sexpr/list.js';
import { NIL, type Pair, type Position, type Sym, sym, type Value } from '../../sexpr/value.js';
import type { System } from '../system.js';

export class Productions {
  private readonly defined: Map<Sym, Production> = new Map();
  /** The production or table that each production is an alternative of, in the order in which they were added. */
  private readonly parents: Map<Sym, Sym> = new Map();

  constructor(private readonly system: System) {}

  has(name: Sym): boolean {
    return this.defined.has(name);
  }

  /** The definitions that a LET stands for. Each is to be carried out before the next is asked for. */
  *definitions(declaration: Pair): Generator<Value> {
    const { library, toolchain } = this.system;
    const [name, parent] = [nth(declaration, 1), itemsOf(nth(declaration, 3))[0]] as [Sym, Sym | undefined];
    const { at } = declaration;
    // A production called LIST or AND must not take the place of the function.
    const isTaken = SPECIAL_FORMS.has(name.name) || library.family(name).length > 0;
    const production = productionOf(declaration, isTaken ? sym(`#${name.name}.MEAN`) : name);
    if (parent !== undefined) this.checkExtension(name, parent, at);
    for (const nonterminal of production.nonterminals) if (nonterminal !== name) this.provide(nonterminal, at);
    yield* production.definitions;
    this.defined.set(name, production);
    toolchain.operators.reserve(name, production.keywords);
    for (const child of this.alternativesOf(name)) {
      if (production.extensible === undefined) this.parents.delete(child);
      else this.link(child, name, at);
    }
    if (parent === undefined || this.parents.has(name)) return;
    this.parents.set(name, parent);
    this.link(name, parent, at);
  }

  /** Until a LET defines it, a nonterminal is the table or function of its name. */
  provide(name: Sym, at: Position): void {
    const { registry, tables } = this.system;
    if (registry.own.has(syntaxOf(name))) return;
    const isFunction = registry.resolve(name, false) === name && registry.program.arityOf(name) === 0;
    const rule = isFunction ? reading(name, at) : delegation(name, at);
    tables.declare(listOf([sym('RULES'), syntaxOf(name), sym('APPEARANCE'), rule], NIL, at));
  }

  private checkExtension(name: Sym, parent: Sym, at: Position): void {
    const former = this.parents.get(name) ?? parent;
    const refuse = (reason: string): Fault =>
      new Fault(`${name.name} cannot be added to ${parent.name}: ${reason}`, at);
    if (former !== parent) throw refuse(`it is already an alternative of ${former.name}`);
    if (this.has(parent) && !this.defined.get(parent)?.extensible) throw refuse('that production has no ALT');
    if (!this.has(parent) && !(this.system.registry.resolve(parent, false) instanceof Table))
      throw refuse('there is no such production');
  }

  private alternativesOf(parent: Sym): Sym[] {
    return [...this.parents.keys()].filter((child) => this.parents.get(child) === parent);
  }

  private link(child: Sym, parent: Sym, at: Position): void {
    const { registry, tables, functions } = this.system;
    const alt = this.defined.get(parent)?.extensible;
    const isExpression = parent.name === 'EXPRESSION' && !registry.own.has(parent);
    const table = alt?.table ?? (isExpression ? sym('MLISP') : parent);
    const number = alt && alt.size + this.alternativesOf(parent).indexOf(child) + 1;
    const isPrimary = table.name === 'PRIMARY' && !registry.own.has(table) && !functions.isOwn(sym('QUALIFIED'));
    const rule = isPrimary ? primary(syntaxOf(child), at) : delegation(syntaxOf(child), at, number);
    tables.declare(listOf([sym('RULES_ALSO'), table, rule], NIL, at));
  }
}
