// The program's functions, and what a call by name means. Besides the functions that a program defines
// there are the ones that are made when first called: the entries of tables, and adapters for calls
// that cannot go straight to a function's code.

import { SPECIAL_FORMS } from '../compiler/primitives.js';
import type { Lambda } from '../compiler/translator.js';
import { MOST_PASSED, VARIADIC } from '../ml/instructions.js';
import { Field, Memory } from '../pdp10/codegen/layout.js';
import { Entries, type Probe } from '../rewrite/entries.js';
import { Table } from '../rewrite/table.js';
import { type Entry, startsDefinition } from '../rewrite/templates.js';
import { counted, Fault } from '../sexpr/fault.js';
import { form, listOf, nth, symbolsIn } from '../sexpr/list.js';
import { NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import type { Loaded, Site } from './loader.js';
import type { System } from './system.js';
import { undefinedFunction } from './unknown.js';

export interface Definition {
  readonly kind: 'function' | 'fexpr' | 'macro';
  /** The function as a value of the machine: code, or a closure. */
  readonly value: number;
  readonly arity: number;
  /** Absent for a closure. */
  readonly code?: Loaded;
  /** Absent if it was defined while a statement ran. */
  readonly source?: Lambda;
  /** It may be called with fewer arguments, and the others are then NIL. */
  readonly takesFewer?: boolean;
  /** Its source is compiled when it is first called; until then it has no value and no code. */
  readonly waiting?: boolean;
  mentions?: ReadonlySet<Sym>;
  /** While it is traced: the definition that UNTRACE brings back. */
  readonly untraced?: Definition;
}

/** A function that is compiled when it is first needed, and again after any name that it consulted has changed. */
interface Deferred {
  readonly symbol: Sym;
  /** What the chain of calls calls it. */
  readonly name: Sym;
  readonly lambda: (entries: Entries) => Value;
  code?: Loaded;
}

const SUFFIXES: Readonly<Record<Entry['mode'], string>> = { committed: '', stream: '@', prefix: '<', remembered: '<<' };

export class Functions {
  readonly defined: Map<Sym, Definition> = new Map();
  /** Names that the statement being compiled or run is about to define. */
  readonly claimed: Map<Sym, Definition['kind']> = new Map();
  /** What tools add to the code of tables. */
  readonly probes: Probe[] = [];
  private readonly deferred: Map<Sym, Deferred> = new Map();
  private readonly variants: Map<Sym, Map<string, Deferred>> = new Map();
  private readonly consulters: Map<Sym, Set<Deferred>> = new Map();

  constructor(private readonly system: System) {
    system.registry.listeners.push((name) => this.changed(name));
  }

  isOwn(name: Sym): boolean {
    return this.defined.has(name) || this.claimed.has(name) || this.system.registry.own.has(name);
  }

  claim(name: Sym, kind: Definition['kind'], at: Position): void {
    const isForm = SPECIAL_FORMS.has(name.name) && !(kind === 'function' && startsDefinition(name));
    const reserved =
      name.interned && (isForm || (name.name.startsWith('_') && this.system.library.family(name).length > 0));
    if (reserved || name === NIL) throw new Fault(`${name.name} is part of the language, and cannot be redefined`, at);
    this.claimed.set(name, kind);
  }

  /** `definition` is undefined when the name has just become a table's. */
  define(name: Sym, definition: Definition | undefined, wasTable: boolean = false): void {
    const { heap, registry, library } = this.system;
    const former = this.defined.get(name);
    const hides =
      former === undefined && !wasTable && !(definition && registry.own.has(name)) && library.family(name).length > 0;
    const formChanges =
      (former?.kind ?? 'function') !== (definition?.kind ?? 'function') || definition?.kind === 'macro';
    if (former?.kind === 'macro') heap.pin(former.value, false);
    this.claimed.delete(name);
    if (definition === undefined) this.defined.delete(name);
    else {
      this.defined.set(name, definition);
      registry.own.delete(name);
    }
    this.setFunctionCell(name, definition === undefined || definition.kind === 'macro' ? 0 : definition.value);
    if (definition?.code !== undefined) heap.pin(definition.value, definition.kind === 'macro');
    registry.changed(name);
    if (hides || formChanges || (former === undefined && !wasTable && SPECIAL_CALLS.has(name.name)))
      this.recompileUsers(name);
  }

  /** Where a call goes, if no code has to be made for it. */
  findEntry({ name, count }: Site): { entry: number; final: boolean } | undefined {
    const builtIn = this.isOwn(name) ? undefined : this.system.library.find(name, count);
    if (builtIn !== undefined) return { entry: builtIn.entry, final: true };
    const code = this.claimed.has(name) ? undefined : (this.deferred.get(name)?.code ?? this.directCode(name, count));
    return code && { entry: code.entry, final: false };
  }

  /** The code that a call with this many arguments runs. */
  codeFor(name: Sym, count: number): Pick<Loaded, 'entry' | 'cell'> {
    this.compileIfWaiting(name);
    const deferred = this.deferred.get(name);
    return deferred ? this.compiled(deferred) : (this.directCode(name, count) ?? this.adapted(name, count));
  }

  /** The function value that APPLY should use. */
  valueFor(name: Sym, count: number): number {
    if (!(this.system.registry.resolve(name, false) instanceof Table)) {
      const variadic =
        this.isOwn(name) || this.system.library.find(name, count)
          ? undefined
          : this.system.library.find(name, VARIADIC);
      return (
        variadic?.cell ||
        this.codeFor(name, count).cell ||
        this.compiled(this.forwarding(name, count, sym(`_${name.name}`))).cell
      );
    }
    const { cell } = this.compiled(this.variant(name, '*', (entries) => entries.asFunction(name)));
    this.setFunctionCell(name, cell);
    return cell;
  }

  /** The name under which generated code calls an entry of a table. */
  readonly nameEntry = (entry: Entry): Sym => {
    const { name, part, mode, arity, builtInOnly } = entry;
    const suffix = `${builtInOnly ? '!' : ''}${part === 'whole' ? '' : `.${part.toUpperCase().replaceAll(' ', '.')}`}${SUFFIXES[mode]}/${arity ?? 'LIST'}`;
    const key = this.deferred.size;
    return this.variant(name, suffix, (entries) => {
      if (mode === 'committed') this.system.tables.noteOrdinaryCall(name);
      return entries.lambda(entry, key);
    }).symbol;
  };

  /** A function of a list that applies a table to its front, and follows later changes to the table. */
  prefixFunction(name: Sym): number {
    const entry = this.nameEntry({ name, builtInOnly: false, part: 'whole', mode: 'prefix' });
    return this.compiled(this.variant(name, '<FUNCTION', () => lambdaOf(1, (args) => listOf([entry, ...args])))).cell;
  }

  entries(): Entries {
    return new Entries(this.system.toolchain.engine.analysis(), this.nameEntry);
  }

  /** Callers were compiled for this very definition, so nothing is told of a change. */
  private compileIfWaiting(name: Sym): void {
    const definition = this.defined.get(name);
    if (!definition?.waiting || definition.source === undefined) return;
    const code = this.system.load(definition.source);
    this.defined.set(name, { ...definition, waiting: false, value: code.cell, code });
    this.setFunctionCell(name, code.cell);
    this.system.heap.pin(code.cell, false);
    this.system.loader.linkKnown(code);
  }

  private directCode(name: Sym, count: number): Loaded | undefined {
    const definition = this.defined.get(name);
    return definition?.arity === count && definition.kind !== 'macro' ? definition.code : undefined;
  }

  private adapted(name: Sym, count: number): Pick<Loaded, 'entry' | 'cell'> {
    const { registry, library, heap, computer } = this.system;
    const definition = this.defined.get(name);
    if (definition?.kind === 'macro')
      throw new Fault(`${name.name} is a macro, so it cannot be called here as a function`);
    const padded = this.padded(name, count);
    if (padded !== undefined) return this.compiled(padded);
    if (definition !== undefined) {
      if (definition.arity !== count && definition.arity !== VARIADIC)
        throw wrongCount(name.name, [definition.arity], count);
      return this.compiled(this.forwarding(name, count, form('FUNCTION', name)));
    }
    if (registry.resolve(name, false) instanceof Table) {
      const spread = (entries: Entries): Value =>
        count <= MOST_PASSED
          ? entries.asFunction(name, count)
          : lambdaOf(count, (args) => listOf([form('FUNCTION', name), ...args]));
      return this.compiled(this.variant(name, `(${count})`, spread));
    }
    const family = library.family(name);
    if (library.meaning(name, count))
      return library.find(name, count) ?? this.compiled(this.forwarding(name, count, sym(`_${name.name}`)));
    if (family.length > 0)
      throw wrongCount(
        name.name,
        family.map(({ arity }) => arity),
        count,
      );
    const value = computer.get(heap.variable(name));
    if (value === Memory.UNSET || value === heap.symbol(name)) throw undefinedFunction(this.system, name);
    return this.compiled(this.forwarding(name, count, form('PROGN', name)));
  }

  /** Where a missing argument is NIL, a function that supplies it. */
  private padded(name: Sym, count: number): Deferred | undefined {
    const { library, settings } = this.system;
    const definition = this.defined.get(name);
    if (settings.dialect !== 'stanford' && !definition?.takesFewer) return undefined;
    const family = this.isOwn(name) || library.meaning(name, count) ? [] : library.family(name);
    const arities = (definition ? [definition] : family).map(({ arity }) => arity).filter((arity) => arity > count);
    if (arities.length === 0) return undefined;
    const missing = new Array<Value>(Math.min(...arities) - count).fill(NIL);
    const suffix = `(${count}+${missing.length})`;
    return this.variant(name, suffix, () => lambdaOf(count, (args) => listOf([name, ...args, ...missing])));
  }

  private forwarding(name: Sym, count: number, callee: Value): Deferred {
    const kind = callee instanceof Pair ? (callee.car as Sym).name : 'BUILT_IN';
    return this.variant(name, `(${count} ${kind})`, () => lambdaOf(count, (args) => listOf([callee, ...args])));
  }

  private variant(name: Sym, suffix: string, lambda: Deferred['lambda']): Deferred {
    const variants = this.variants.get(name) ?? new Map<string, Deferred>();
    const deferred = variants.get(suffix) ?? { symbol: new Sym(name.name + suffix), name, lambda };
    this.variants.set(name, variants.set(suffix, deferred));
    this.deferred.set(deferred.symbol, deferred);
    return deferred;
  }

  private compiled(deferred: Deferred): Loaded {
    if (deferred.code !== undefined) return deferred.code;
    const { engine } = this.system.toolchain;
    const analysis = engine.analysis();
    const lambda = engine.guarded(0, () => deferred.lambda(new Entries(analysis, this.nameEntry, this.probes)));
    const body = ((lambda as Pair).cdr as Pair).cdr;
    deferred.code = this.system.load({
      name: deferred.name,
      parameters: nth(lambda, 1),
      body,
      at: 0,
      role: 'anonymous',
      extensions: this.system.registry.own.get(deferred.name)?.extensions,
    });
    for (const name of analysis.consulted)
      this.consulters.set(name, (this.consulters.get(name) ?? new Set()).add(deferred));
    return deferred.code;
  }

  private changed(name: Sym): void {
    this.system.loader.unlink(name);
    for (const deferred of this.consulters.get(name) ?? []) this.discard(deferred);
    this.consulters.delete(name);
  }

  private discard(deferred: Deferred): void {
    const { heap, loader, registry } = this.system;
    if (deferred.code === undefined) return;
    loader.unlink(deferred.symbol);
    loader.unlink(deferred.name);
    if (registry.own.has(deferred.name)) this.setFunctionCell(deferred.name, 0);
    heap.pin(deferred.code.cell, false);
    deferred.code = undefined;
  }

  private setFunctionCell(name: Sym, value: number): void {
    const { heap, computer } = this.system;
    const cell = heap.symbol(name);
    const address = heap.bodyOf(cell) + Field.FUNCTION;
    heap.pin(cell);
    computer.cpu.writeHalves(address, value, computer.cpu.right(address));
  }

  /** Code that had the name's former meaning compiled into it is compiled again. */
  private recompileUsers(name: Sym): void {
    for (const deferred of this.deferred.values()) this.discard(deferred);
    for (const [user, definition] of [...this.defined]) {
      const source = definition.source ?? sourceOf(user, definition);
      if (source === undefined || definition.waiting || user === name || definition.kind === 'macro') continue;
      definition.mentions ??= symbolsIn(source.body);
      if (!definition.mentions.has(name)) continue;
      const code = this.system.load(source);
      this.define(user, { ...definition, value: code.cell, code });
    }
  }
}

/** A function that a statement has defined can be compiled again too, unless it is a closure. */
function sourceOf(name: Sym, { code, untraced }: Definition): Lambda | undefined {
  return code?.source && untraced === undefined ? { ...code.source, name, role: 'anonymous' } : undefined;
}

/** Built-in forms that look like calls, and that a program may take the names of. */
const SPECIAL_CALLS: ReadonlySet<string> = new Set(
  'ALL SUCCEEDS PROCESS ERRSET ARG SETARG STORE RECORD LABEL DEFPROP CSETQ SELECTQ SELECT'.split(' '),
);

export function wrongCount(name: string, arities: readonly number[], count: number): Fault {
  const sorted = arities.toSorted((a, b) => a - b);
  const takes = [...sorted.slice(0, -1), counted(sorted.at(-1) as number, 'argument')].join(' or ');
  return new Fault(`${name} takes ${takes}, but was given ${count}`);
}

function lambdaOf(count: number, body: (args: Sym[]) => Value): Value {
  const parameters = Array.from({ length: count }, (_, i) => sym(`_${i}`));
  return form('LAMBDA', listOf(parameters), body(parameters));
}
