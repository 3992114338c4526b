// The program as the compiler sees it: which names are whose, and the way to run its functions at compile time.

import type { Definitions } from '../compiler/primitives.js';
import { MOST_PASSED, VARIADIC } from '../ml/instructions.js';
import { Memory } from '../pdp10/codegen/layout.js';
import type { Target } from '../pdp10/codegen/primitives.js';
import { FAILURE } from '../rewrite/match.js';
import type { Program } from '../rewrite/registry.js';
import { allItems, type Expression, type Rule } from '../rewrite/rule.js';
import type { Table } from '../rewrite/table.js';
import { Fault } from '../sexpr/fault.js';
import { listOf } from '../sexpr/list.js';
import { type Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { spend } from '../sexpr/work.js';
import type { Meaning } from './library.js';
import { Failed } from './monitor.js';
import type { System } from './system.js';

/** What it costs to copy a cell into the machine and out again. */
const CROSSING_STEPS = 8;

export class Names implements Definitions, Target {
  /** Variables that are public wherever they are bound. */
  readonly publics: Set<Sym> = new Set();
  /** Declarations that a program carries out as it runs. */
  readonly remembered: Value[] = [];

  /** What tables on the host see of the machine. */
  readonly program: Program = {
    defines: (name) => this.system.functions.defined.has(name),
    bodyOf: (name) => {
      const definition = this.system.functions.defined.get(name);
      return definition?.kind === 'function' ? definition.source?.body : undefined;
    },
    arityOf: (name) => {
      const arity = this.functionArity(name);
      return arity === undefined ? undefined : Math.max(arity, 0);
    },
    apply: (name, args, at) =>
      this.failing(() => this.callWith(at, () => this.system.functions.codeFor(name, args.length).entry, args)),
    evaluate: (expression: Expression, args, maker) =>
      this.failing(() => this.callWith(expression.at, () => this.system.tables.codeOf(expression, maker).entry, args)),
  };

  constructor(private readonly system: System) {}

  isPublic(name: Sym): boolean {
    if (this.publics.has(name)) return true;
    const { dialect, modules } = this.system;
    return dialect !== 'lisp70' && name.interned && !name.name.startsWith('_') && !modules.privates.has(name);
  }

  isFunction(name: Sym): boolean {
    const { functions, library } = this.system;
    return functions.isOwn(name) || library.family(name).length > 0;
  }

  isBuiltIn(name: Sym): boolean {
    return !this.system.functions.isOwn(name);
  }

  /** A table whose rules all take the same number of plain items has that many arguments. */
  arityOf(name: Sym): number | undefined {
    const table = this.system.registry.own.get(name);
    if (table !== undefined) return uniformArity(table);
    const { routine } = this.system.toolchain.generator;
    const arity = this.functionArity(name) ?? (routine?.self === name ? routine.arity : undefined);
    return arity === VARIADIC ? undefined : arity;
  }

  takes(name: Sym, count: number): boolean {
    return !this.system.registry.own.has(name) && (this.functionArity(name) === count || this.isInLine(name));
  }

  isInLine(name: Sym): boolean {
    const ml = this.system.registry.builtIn.get(sym('ML')) as Table;
    const mentions = ({ maker, dec }: Rule): boolean =>
      !maker.builtIn && allItems(dec).some((item) => item.kind === 'literal' && item.value === name);
    return ml.extended && ml.rules.some(mentions);
  }

  builtIn(name: Sym, count: number): Meaning | undefined {
    return this.isBuiltIn(name) ? this.system.library.meaning(name, count) : undefined;
  }

  isTailCallable(name: Sym, count: number): boolean {
    return this.builtIn(name, count) === undefined || this.system.library.isTailCallable(name);
  }

  isSet(name: Sym): boolean {
    const { runner, computer, heap } = this.system;
    return runner.depth === 0 && computer.get(heap.variable(name)) !== Memory.UNSET;
  }

  kindOf(name: Sym): 'macro' | 'fexpr' | undefined {
    const { functions } = this.system;
    const kind = functions.claimed.get(name) ?? functions.defined.get(name)?.kind;
    return kind === 'function' || (kind === 'macro' && functions.defined.get(name)?.kind !== kind) ? undefined : kind;
  }

  expand(form: Pair): Value {
    const macro = this.system.functions.defined.get(form.car as Sym);
    try {
      return this.callWith(form.at, () => macro?.code?.entry as number, [form]);
    } catch (error) {
      if (error instanceof Fault && error.at !== form.at && error.notes.length < 4) {
        error.notes.push({ message: `in this use of the macro ${(form.car as Sym).name}`, at: form.at });
      }
      throw error;
    }
  }

  claim(name: Sym, definer: string, at: Position): void {
    this.system.functions.claim(name, definer === 'DF' ? 'fexpr' : 'function', at);
  }

  declare(form: Value, at: Position): void {
    this.system.pipeline.declare({ form, at });
  }

  remember(form: Value): number {
    this.system.tables.noteWritten(form);
    return this.remembered.push(form) - 1;
  }

  holdInBlock(form: Value): boolean {
    return this.system.tables.holdInBlock(form);
  }

  blockRules(variables: Value, statements: readonly Value[]): Value[] {
    return this.system.tables.blockRules(variables, statements);
  }

  matcher(subject: Value, item: Value, at: Position): Value {
    return this.system.functions.entries().matches(subject, item, at);
  }

  template(item: Value, at: Position): Value {
    return this.system.functions.entries().template(item, at);
  }

  /** Copies the arguments in and the value out. Parts of the value that were arguments keep their places. */
  callWith(at: Position, entry: () => number, args: readonly Value[]): Value {
    const { computer, heap, runner } = this.system;
    const top = computer.stackTop;
    const crossing = { places: new Map<number, Position>(), at };
    const passed =
      args.length > MOST_PASSED ? [...args.slice(0, MOST_PASSED - 1), listOf(args.slice(MOST_PASSED - 1))] : args;
    try {
      const address = entry();
      for (const argument of passed) computer.push(heap.export(argument, crossing));
      spend(CROSSING_STEPS * (1 + crossing.places.size));
      return heap.importToKeep(runner.call(address, passed.length), crossing);
    } catch (error) {
      if (error instanceof Fault) error.at ||= at;
      throw error;
    } finally {
      computer.cutStack(top);
    }
  }

  private functionArity(name: Sym): number | undefined {
    const { functions, library, registry } = this.system;
    return functions.defined.get(name)?.arity ?? (registry.own.has(name) ? undefined : library.arityOf(name));
  }

  /** A failure that the machine could not handle is a failure of the rule that called it. */
  private failing(run: () => Value): Value {
    try {
      return run();
    } catch (error) {
      throw error instanceof Failed ? FAILURE : error;
    }
  }
}

export function uniformArity({ rules }: Table): number | undefined {
  const counts = rules.map(({ dec }) => {
    const items = dec.filter(({ kind }) => kind !== 'condition');
    return items.every(({ kind }) => ['literal', 'variable', 'list', 'value'].includes(kind))
      ? items.length
      : undefined;
  });
  return counts.every((count) => count === counts[0]) ? counts[0] : undefined;
}
