// What a session has declared, in order. Making the same declarations again, in the same order, gives each
// function the macros and compiler rules that it was first compiled under.

import type { Statement } from '../../compiler/parser.js';
import type { Routine } from '../../ml/instructions.js';
import { Field } from '../../pdp10/codegen/layout.js';
import type { Loaded } from '../../runtime/loader.js';
import type { SessionOn } from '../../runtime/session.js';
import type { System } from '../../runtime/system.js';
import { form, headOf, nth } from '../../sexpr/list.js';
import { Sym, type Value } from '../../sexpr/value.js';
import { internedSymbols } from './objects.js';

/** A function that was defined while a statement ran. The variable `holder` keeps it from the collector. */
export interface Defined {
  readonly name: Sym;
  readonly holder: Sym;
  readonly fexpr: boolean;
}

/** Entries are numbered as they are made, and some are later dropped. */
export type Entry = (Statement | Defined) & { readonly serial: number };

export interface Provenance {
  readonly routine: Routine;
  readonly serial: number;
  readonly dialect: string;
}

export class Journal {
  readonly system: System;
  readonly entries: Entry[] = [];
  readonly provenance: WeakMap<Loaded, Provenance> = new WeakMap();
  /** What the library's symbols held before the program began, by cell. */
  readonly initialValues: Map<number, number> = new Map();
  /** For each name, its latest definition, if that was made at run time and nothing has built on it. */
  private readonly replaceable: Map<Value, Entry & Defined> = new Map();

  /** A journal must be started before the session has run anything. */
  constructor(readonly session: SessionOn) {
    const { system } = session;
    this.system = system;
    const { pipeline, loader, heap, computer, registry } = system;
    for (const cell of internedSymbols(system))
      this.initialValues.set(cell, computer.get(heap.bodyOf(cell) + Field.VALUE));
    pipeline.listeners.push((statement, since) => this.declared(statement, since));
    loader.listeners.push((loaded, { routine }) =>
      this.provenance.set(loaded, { routine, serial: pipeline.declarations, dialect: system.dialect }),
    );
    const edit = (head: string, ...args: number[]): void => {
      const at = system.backtrace.position();
      pipeline.announce({ form: form(head, ...args.map((arg) => heap.importToKeep(arg, { at }))), at });
    };
    this.follow('DEFINE', (name, callee, fexpr) => this.defined(heap.import(name) as Sym, callee, fexpr !== 0));
    this.follow('ADD_RULE', (name, rule, place) => edit('ADD_RULE', name, rule, place));
    this.follow('DELETE_RULE', (name, which) => edit('DELETE_RULE', name, which));
    const extensible = system.monitor.requests.get('EXTENSIBLE');
    system.monitor.requests.set('EXTENSIBLE', (name) => {
      const wasTable = registry.own.has(heap.import(name) as Sym);
      extensible?.(name);
      if (!wasTable) edit('RULES_ALSO', name);
      return undefined;
    });
  }

  defined(name: Sym, callee: number, fexpr: boolean): void {
    const { heap, computer, pipeline } = this.system;
    const former = this.replaceable.get(name);
    if (former !== undefined && this.entries.includes(former)) this.entries.splice(this.entries.lastIndexOf(former), 1);
    const holder = former?.holder ?? new Sym(name.name);
    computer.push(callee);
    heap.pin(heap.symbol(holder));
    computer.set(heap.variable(holder), computer.pop());
    const entry = { name, holder, fexpr, serial: pipeline.declarations++ };
    this.entries.push(entry);
    this.replaceable.set(name, entry);
  }

  /** A library is required again by name. A file may be gone by then, so its own declarations are kept in its place. */
  private declared(statement: Statement, since: number): void {
    const subject = nth(statement.form, 1);
    if (headOf(statement.form) === 'REQUIRE' && !(subject instanceof Sym)) return;
    while ((this.entries.at(-1)?.serial ?? -1) >= since) this.entries.pop();
    this.replaceable.delete(subject);
    this.entries.push({ ...statement, serial: since });
  }

  /** `note` runs after each such request of the monitor that succeeds. */
  private follow(name: string, note: (...args: number[]) => void): void {
    const { monitor, computer } = this.system;
    const request = monitor.requests.get(name);
    monitor.requests.set(name, (...args) => {
      computer.push(request?.(...args) ?? 0);
      note(...args);
      return computer.pop();
    });
  }
}
