// TRACE and UNTRACE. The machine does the printing (library/trace.l70); this compiles the code that calls it.
// A traced function is replaced by one that reports and calls it. A traced table is compiled again with probes.

import { VARIADIC } from '../ml/instructions.js';
import type { Probe } from '../rewrite/entries.js';
import type { Path } from '../rewrite/steps.js';
import type { Table } from '../rewrite/table.js';
import { bound, type Entry, slotName } from '../rewrite/templates.js';
import { Fault } from '../sexpr/fault.js';
import { form, formOf, list, listOf, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { NIL, Sym, sym, type Value } from '../sexpr/value.js';
import type { Definition } from './functions.js';
import type { System } from './system.js';

export class Tracer implements Probe {
  private readonly tables: Set<Sym> = new Set();

  constructor(private readonly system: System) {
    const { monitor, heap, functions } = system;
    functions.probes.push(this);
    monitor.requests.set('TRACE', (name) => void this.trace(heap.import(name)));
    monitor.requests.set('UNTRACE', (name) => void this.untrace(heap.import(name)));
    monitor.requests.set('TRACED', () => heap.export(listOf(this.traced())));
  }

  entered({ name, mode }: Entry, input: Value, body: Value): Value {
    if (!this.tables.has(name)) return body;
    return form(mode === 'prefix' ? '_TRACED_PREFIX' : '_TRACED', quoted(name), input, form('LAMBDA', NIL, body));
  }

  fired(table: Table, { rule, bindings }: Path, result: Value): Value {
    if (!this.tables.has(table.name)) return result;
    const { registry, sources } = this.system;
    const number = registry.rulesOf(table).findIndex(({ maker }) => maker === rule.maker) + 1;
    const place = sources.place(rule.maker.at);
    const values = [...bindings].flatMap(([name, binding]) => [name.name.replace(/^\.\.\.\d+/, '...'), bound(binding)]);
    const heading = `rule ${number}${place ? `, line ${place.line}` : ''}`;
    return form('PROGN', form('_TRACE_RULE', heading, formOf('_LIST', values)), result);
  }

  private traced(): Sym[] {
    const functions = [...this.system.functions.defined].filter(([, { untraced }]) => untraced !== undefined);
    return [...functions.map(([name]) => name), ...this.tables];
  }

  private trace(name: Value): void {
    const { functions, registry, library } = this.system;
    const definition = functions.defined.get(name as Sym);
    if (name instanceof Sym && registry.own.has(name)) {
      this.tables.add(name);
      registry.changed(name);
    } else if (definition !== undefined && definition.kind !== 'macro') {
      if (definition.untraced === undefined) functions.define(name as Sym, this.reporting(name as Sym, definition));
    } else if (definition !== undefined || registry.builtIn.has(name as Sym)) {
      throw new Fault(`${show(name)} runs inside the compiler, so it cannot be traced; lisp70 explain shows its work`);
    } else if (name instanceof Sym && library.family(name).length > 0) {
      throw new Fault(`${name.name} is built in, so it cannot be traced`);
    } else throw new Fault(`TRACE needs the name of a function or a table, but was given ${show(name, BRIEF)}`);
  }

  private untrace(name: Value): void {
    const { functions, registry } = this.system;
    if (!(name instanceof Sym)) throw new Fault(`UNTRACE needs a name, but was given ${show(name, BRIEF)}`);
    const untraced = functions.defined.get(name)?.untraced;
    if (untraced !== undefined) functions.define(name, untraced);
    if (this.tables.delete(name)) registry.changed(name);
  }

  /** The function is compiled again without its name, so that its calls of itself are seen too. */
  private reporting(name: Sym, definition: Definition): Definition {
    const { system } = this;
    const { source, arity, kind, value } = definition;
    const original = system.heap.importToKeep(value);
    const nameless = source && system.load({ ...source, role: 'anonymous' });
    const callee = quoted(nameless ? system.heap.import(nameless.cell) : original);
    const args = sym('_ARGS');
    const variables = Array.from({ length: arity }, (_, i) => slotName(i));
    const call = form('LAMBDA', NIL, form('_APPLY', callee, args));
    const report = form('LAMBDA', list(args), form('_TRACED', quoted(name), args, call));
    const code = system.load({
      name: sym('_TRACE'),
      parameters: arity === VARIADIC ? list(form('REST', args)) : listOf(variables),
      body: list(list(report, arity === VARIADIC ? args : formOf('_LIST', variables))),
      at: 0,
      role: 'anonymous',
    });
    if (nameless) system.heap.pin(nameless.cell, false);
    return { kind, arity, value: code.cell, code, untraced: definition };
  }
}
