// Declaring, extending and editing tables.

import { VARIADIC } from '../ml/instructions.js';
import { APPEARANCE, SPECIFICITY } from '../rewrite/analysis.js';
import type { Declaration } from '../rewrite/registry.js';
import { allItems, type Expression, type Item, itemsWithMakers, type Rule } from '../rewrite/rule.js';
import { shadowedRules } from '../rewrite/shadowing.js';
import { type Extensions, Table } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { equal, form, formOf, headOf, itemsOf, list, listOf, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { didYouMean } from '../sexpr/spelling.js';
import { type Maker, NIL, type Position, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Loaded } from './loader.js';
import type { System } from './system.js';
import { nearestTable } from './unknown.js';

const LATER_PASSES: readonly string[] = ['ML', 'PEEPHOLE', 'LAP'];

export class Tables {
  private readonly expressions: WeakMap<Expression, Loaded> = new WeakMap();
  /** A block's declaration is seen by several passes, and must be the same rules for each. */
  private readonly decoded: WeakMap<object, Declaration> = new WeakMap();
  /** For each declaration inside a statement: the extensions of the compiler that held there. */
  readonly written: WeakMap<object, Extensions> = new WeakMap();
  private readonly heldBack: Map<Sym, Fault[]> = new Map();

  constructor(private readonly system: System) {}

  declare(form: Value): Table {
    const table = this.declared(form);
    if (!table.builtIn) table.extensions = this.written.get(form as object) ?? table.extensions;
    return table;
  }

  /** Notes a declaration that is compiled now, and is carried out when the program comes to it. */
  noteWritten(form: Value): void {
    this.written.set(form as object, this.system.registry.extensions());
  }

  private declared(form: Value): Table {
    const { registry, functions } = this.system;
    const { name, order, rules, at } = registry.decode(form);
    if (order === undefined) {
      const table = this.extensible(name, at);
      this.warnAboutShadows(name, rules, table.order);
      this.setRules(table, [...table.rules, ...rules]);
      return table;
    }
    if (
      order !== SPECIFICITY &&
      order !== APPEARANCE &&
      !functions.isOwn(order) &&
      !(registry.resolve(order, false) instanceof Table)
    ) {
      throw new Fault(
        `rules are ordered BY SPECIFICITY, BY APPEARANCE, or by a table or function; ${order.name} is none of these${didYouMean(order.name, [SPECIFICITY.name, APPEARANCE.name])}`,
        at,
      );
    }
    functions.claim(name, 'function', at);
    this.heldBack.delete(name);
    this.warnAboutShadows(name, rules, order);
    return this.define(name, order, rules);
  }

  /** The table of this name. An ordinary function becomes a table of one rule. */
  extensible(name: Sym, at: Position): Table {
    const { registry, functions, library, heap } = this.system;
    const table = registry.resolve(name, false);
    if (table instanceof Table) return table;
    const defined = functions.defined.get(name);
    const definition = defined?.untraced ?? defined;
    const arity = definition?.arity ?? (library.find(name, VARIADIC) ? VARIADIC : library.arityOf(name));
    if (arity === undefined || (definition && definition.kind !== 'function')) {
      throw new Fault(
        `${name.name} is not a table or an ordinary function, so it cannot be extended with ALSO${arity === undefined ? nearestTable(this.system, name) : ''}`,
        at,
      );
    }
    functions.claim(name, 'function', at);
    const source = definition?.source;
    const variables = Array.from({ length: arity === VARIADIC ? 1 : arity }, (_, i) => sym(`X${i + 1}`));
    const own =
      source &&
      form('LAMBDA', source.parameters, form('PROG', NIL, form('RETURN', formOf('PROGN', itemsOf(source.body)))));
    const value = (): Value =>
      definition ? heap.importToKeep(definition.value) : heap.importToKeep(library.find(name, arity)?.cell ?? 0);
    const callee = own ?? (definition || arity === VARIADIC ? quoted(value()) : sym(`_${name.name}`));
    const call = arity === VARIADIC ? form('_APPLY', callee, variables[0]) : listOf([callee, ...variables]);
    const dec = listOf(variables.map((variable) => form(arity === VARIADIC ? 'SEGMENT' : 'COLON', variable)));
    const [rule] = registry.decodeRules(
      name,
      [form('RULE', dec, sym('→'), list(form('VALUE', call)))],
      source?.at ?? at,
    );
    return this.define(name, SPECIFICITY, [{ ...rule, declaration: 0 }]);
  }

  /** See `Definitions.holdInBlock`. */
  holdInBlock(form: Value): boolean {
    const { registry } = this.system;
    const { name, order, rules } = this.decode(form);
    const table = registry.resolve(name, false);
    if (order !== undefined) registry.defineLocally(name, order, rules);
    else if (table instanceof Table && (table.builtIn || registry.isLocal(table))) {
      if (table.builtIn) this.prepare(rules);
      registry.setRules(table, [...table.rules, ...rules.map((rule) => ({ ...rule, inBlock: true }))], true);
      return table.builtIn && LATER_PASSES.includes(name.name);
    }
    return false;
  }

  /**
   * A block's rules for a program's table are added at once, but each first asks a public variable that is
   * true only while the block runs. So they go however the block is left, and come back if a failure
   * re-enters it. The variable holds the rules' expressions as closures, which see the block's variables.
   */
  blockRules(variables: Value, statements: readonly Value[]): Value[] {
    const flags: Value[] = [];
    const local = new Set<Value>();
    const rewritten = statements.flatMap((statement) => {
      if (headOf(statement) !== 'RULES' && headOf(statement) !== 'RULES_ALSO') return [statement];
      const { name, order, at } = this.decode(statement);
      const held = form('_EXTEND', statement);
      if (order !== undefined) local.add(name);
      if (order !== undefined) return [held, statement];
      const table = this.system.registry.resolve(name, false);
      if (table === this.system.registry.builtIn.get(SPECIFICITY))
        throw new Fault(
          'SPECIFICITY can be extended only at the top level, since a table has one order wherever it is called',
          at,
        );
      if (table instanceof Table && table.builtIn && !local.has(name)) return [held];
      if (this.system.library.family(name).length > 0) this.system.functions.claim(name, 'function', at);
      const flag = new Sym(`_EXTENDING_${name.name}`);
      flags.push(form('PUBLIC', flag));
      const closures = this.guard(name, flag, this.system.registry.decode(statement).rules);
      return [
        held,
        form('_MONITOR', quoted(sym('EXTENSIBLE')), quoted(name)),
        form('SETQ', flag, formOf('_LIST', [T, ...closures])),
      ];
    });
    return [listOf([...itemsOf(variables), ...flags]), ...rewritten];
  }

  /** The encoded rules, as they appear or as they are tried. */
  list(name: Value, inOrderOfTrial: boolean): Value {
    const table = this.named(name);
    const trials = inOrderOfTrial ? this.system.toolchain.engine.analysis().trialsOf(table.whole, false) : undefined;
    const rules = trials?.flatMap((trial) => ('rule' in trial ? [trial.rule] : trial.contest)) ?? table.rules;
    return listOf(rules.filter((rule) => !rule.guarded).map((rule) => rule.encoded));
  }

  /** At `place`, counting from 1, the rule is as if it had been declared there; without one it is a new declaration. */
  add(name: Value, encoded: Value, place: Value, at: Position): void {
    const [rule] = this.system.registry.decodeRules(name instanceof Sym ? name : NIL, [encoded], at);
    const table = name instanceof Sym ? this.extensible(name, at) : this.named(name);
    const { rules } = table;
    if (place === NIL) return this.setRules(table, [...rules, rule]);
    const index = this.index(table, place, rules.length + 1);
    const { declaration } = rules[index] ?? rules[index - 1] ?? rule;
    this.setRules(table, rules.toSpliced(index, 0, { ...rule, declaration }));
  }

  /** `which` is a place, or a rule; returns whether there was one to delete. */
  delete(name: Value, which: Value): boolean {
    const table = this.named(name);
    const { rules } = table;
    const index =
      headOf(which) === 'RULE'
        ? rules.findIndex((rule) => equal(rule.encoded, which))
        : this.index(table, which, rules.length);
    if (rules[index]?.maker.builtIn)
      throw new Fault(`rule ${index + 1} of ${show(name)} is the compiler's own, and cannot be deleted`);
    if (index >= 0) this.setRules(table, rules.toSpliced(index, 1));
    return index >= 0;
  }

  /** Deletes the latest of the program's rules that passes a test. It compiles nothing, which that rule may prevent. */
  drop(name: Sym, isUnwanted: (rule: Rule) => boolean = () => true): Rule | undefined {
    const { rules } = this.named(name);
    const index = rules.findLastIndex((rule) => !rule.maker.builtIn && isUnwanted(rule));
    if (index < 0) return undefined;
    this.delete(name, index + 1);
    this.system.pipeline.announce({ form: form('DELETE_RULE', name, rules[index].encoded), at: 0 });
    return rules[index];
  }

  /** The code of `[e]` in a rule that runs on the host, as a function of the variables that it mentions. */
  codeOf(expression: Expression, { table }: Maker): Loaded {
    let code = this.expressions.get(expression);
    if (code === undefined) {
      const parameters = listOf(expression.variables.map((name) => form('PRIVATE', name)));
      const body = listOf([expression.form], NIL, expression.at);
      const extensions = this.system.registry.own.get(sym(table))?.extensions;
      code = this.system.load({
        name: sym('a rule'),
        parameters,
        body,
        at: expression.at,
        role: 'statement',
        extensions,
      });
      this.expressions.set(expression, code);
    }
    return code;
  }

  private define(name: Sym, order: Sym, rules: readonly Rule[]): Table {
    const { registry, functions } = this.system;
    const wasTable = registry.own.has(name);
    const table = registry.define(name, order, rules);
    table.extensions = registry.extensions();
    functions.define(name, undefined, wasTable);
    return table;
  }

  private setRules(table: Table, rules: readonly Rule[]): void {
    if (table.builtIn) this.prepare(rules.filter((rule) => !rule.maker.builtIn));
    else table.extensions = this.system.registry.extensions();
    this.system.registry.setRules(table, rules);
  }

  /** Compiles the expressions of an extension before it takes effect, so that it is never applied to them. */
  private prepare(rules: readonly Rule[], seen: Set<Table> = new Set()): void {
    for (const [item, maker] of itemsWithMakers(rules)) {
      if ('expression' in item) this.codeOf(item.expression, maker);
      const table = 'args' in item ? this.system.registry.resolve(item.name, false) : undefined;
      if (table instanceof Table && !table.builtIn && !seen.has(table)) this.prepare(table.rules, seen.add(table));
    }
  }

  /** Returns the LAMBDA for each expression in the rules, which now call it through the flag. */
  private guard(name: Sym, flag: Sym, rules: readonly Rule[]): Value[] {
    const { heap, computer, registry } = this.system;
    heap.pin(heap.symbol(flag));
    computer.set(heap.variable(flag), 0);
    const closures: Value[] = [];
    for (const item of rules.flatMap((rule) => allItems([...rule.dec, ...rule.rec]))) {
      if (!('expression' in item)) continue;
      const { form: body, variables } = item.expression;
      closures.push(form('LAMBDA', listOf(variables.map((variable) => form('PRIVATE', variable))), body));
      Object.assign(item.expression, { form: listOf([form('_INDEX', flag, closures.length + 1), ...variables]) });
    }
    const running: Item = { kind: 'condition', expression: { form: flag, variables: [], at: 0 } };
    registry.addGuarded(
      name,
      rules.map((rule) => ({ ...rule, dec: withGuard(rule.dec, running), guarded: true })),
    );
    return closures;
  }

  private decode(form: Value): Declaration {
    const declaration = this.decoded.get(form as object) ?? this.system.registry.decode(form);
    this.decoded.set(form as object, declaration);
    return declaration;
  }

  private named(name: Value): Table {
    const table = name instanceof Sym ? this.system.registry.resolve(name, false) : undefined;
    if (!(table instanceof Table))
      throw new Fault(`${show(name, BRIEF)} is not a table${nearestTable(this.system, name)}`);
    return table;
  }

  private index(table: Table, place: Value, last: number): number {
    if (typeof place === 'number' && place >= 1 && place <= last) return place - 1;
    throw new Fault(
      `${show(place, BRIEF)} is not a place among the rules of ${table.name.name}, which has ${table.rules.length}`,
    );
  }

  /** Gives the warnings that were held back in case the table was only ever going to get stream calls. */
  noteOrdinaryCall(name: Sym): void {
    for (const warning of this.heldBack.get(name) ?? []) this.system.warn(warning);
    this.heldBack.delete(name);
  }

  private warnAboutShadows(name: Sym, rules: readonly Rule[], order: Sym): void {
    const held = this.heldBack.get(name) ?? [];
    for (const { rule, by, reason, maybeMeant } of shadowedRules(rules, order)) {
      const warning = new Fault(reason, rule.maker.at, [{ message: 'the other rule is here', at: by.maker.at }]);
      if (maybeMeant && this.system.pipeline.running && !this.system.registry.builtIn.has(name)) held.push(warning);
      else this.system.warn(warning);
    }
    this.heldBack.set(name, held);
  }
}

/** A leading replacement stays first, so that left recursion is still seen. */
function withGuard(dec: readonly Item[], guard: Item): Item[] {
  return dec[0]?.kind === 'call' ? [...dec, guard] : [guard, ...dec];
}
