// Makes a saved session again. Macros and compiler rules may read the data, and declarations may change it; so
// the data is built, the declarations are carried out, and then the data is built once more from the start.

import type { Routine } from '../../ml/instructions.js';
import { Field, Memory } from '../../pdp10/codegen/layout.js';
import { extended } from '../../runtime/computer.js';
import type { SessionOn } from '../../runtime/session.js';
import type { System } from '../../runtime/system.js';
import type { Dialect } from '../../sexpr/dialect.js';
import { form, headOf, itemsOf, list, listOf, nth } from '../../sexpr/list.js';
import { lastAtMost, POSITION_STEP } from '../../sexpr/source.js';
import { Float, integer, NIL, Pair, type Position, Sym, sym, type Value } from '../../sexpr/value.js';
import {
  damaged,
  decodeSession,
  type SavedDeclaration,
  type SavedLambda,
  type SavedSession,
  SessionFileError,
  type Term,
} from './format.js';
import { Graph, type Meanings } from './graph.js';
import { addProperty } from './objects.js';

/** Restores into a session that has run nothing. `name` is the file's, for messages. */
export function restoreSession(session: SessionOn, bytes: Uint8Array, name: string): void {
  const saved = decodeSession(bytes, name);
  const { system } = session;
  if (saved.dialect !== system.dialect)
    throw new SessionFileError(`${name} is a session of the dialect ${saved.dialect}, not ${system.dialect}`);
  const { cpu } = system.computer;
  const { instructions, nanoseconds } = cpu;
  const { output, warn } = system.settings;
  // What the declarations print, and the warnings about them, were seen the first time.
  Object.assign(system.settings, { output: () => {}, warn: () => {} });
  try {
    session.guarded(() => new Restorer(system, saved).restore());
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError || error instanceof SyntaxError)) throw error;
    throw damaged(name, 'its contents are not those of a session');
  } finally {
    Object.assign(system.settings, { output, warn });
    Object.assign(cpu, { instructions, nanoseconds });
  }
}

interface Compiled {
  readonly cell: number;
  readonly routine: Routine;
}

class Restorer implements Meanings {
  private readonly uninterned: Map<number, Sym> = new Map();
  private readonly compiled: Compiled[] = [];
  /** Closures that were built before their code could be compiled, by lambda. */
  private readonly waiting: Map<number, number[]> = new Map();
  private readonly sources: { readonly offset: number; readonly start: Position }[] = [];
  /** The stack word that keeps objects from the collector, and the function that a waiting closure calls. */
  private readonly holder: number;
  private readonly unready: number;

  constructor(
    private readonly system: System,
    private readonly saved: SavedSession,
  ) {
    let offset = 1;
    for (const { name, text } of saved.sources) {
      this.sources.push({ offset, start: system.sources.add(name, text).start });
      offset += text.length;
    }
    system.computer.push(0);
    this.holder = system.computer.stackTop;
    const body = list(form('ERROR', 'a saved function was called before it had been defined'));
    this.unready = system.load({
      name: sym('LAMBDA'),
      parameters: list(form('REST', sym('_0'))),
      body,
      at: 0,
      role: 'anonymous',
    }).cell;
  }

  restore(): void {
    const { declarations, lambdas } = this.saved;
    const { heap, computer, functions } = this.system;
    const functionsOf = (graph: Graph): number[] =>
      declarations.map((each) => ('as' in each ? this.hold(graph.build(each.as)) : 0));
    const early = functionsOf(this.buildData());
    for (let done = 0; done <= declarations.length; done++) {
      for (const [number, lambda] of lambdas.entries())
        if (Math.min(lambda.after, declarations.length) === done) this.compile(lambda, number);
      if (done < declarations.length) this.declare(declarations[done], early[done]);
    }
    const current = declarations.map(
      (each, i) => 'as' in each && functions.defined.get(this.value(each.define) as Sym)?.value === early[i],
    );
    computer.set(this.holder, 0);
    const late = functionsOf(this.buildData());
    for (const [i, declaration] of declarations.entries()) if (current[i]) this.declare(declaration, late[i]);
    for (const cell of [this.unready, ...this.compiled.map(({ cell }) => cell)]) heap.pin(cell, false);
  }

  /** Program text, or an atom. */
  value(term: Term): Value {
    if (typeof term === 'string') return sym(term);
    if (typeof term === 'number') return integer(BigInt(term));
    if ('list' in term) {
      const tail = term.tail === undefined ? NIL : this.value(term.tail);
      return term.list.reduceRight(
        (rest: Value, item, i) => new Pair(this.value(item), rest, this.position(term.at?.[i] ?? 0)),
        tail,
      );
    }
    const [kind, text] = this.saved.objects[term[0]];
    if (kind === 'string') return String(text);
    if (kind === 'integer') return integer(BigInt(text));
    if (kind === 'float') return Float.of(Number(BigInt(`0o${text}`)));
    if (kind !== 'symbol')
      return this.system.heap.importToKeep(new Graph(this.system, this.saved.objects, this).build(term));
    if (!this.uninterned.has(term[0])) this.uninterned.set(term[0], new Sym(text));
    return this.uninterned.get(term[0]) as Sym;
  }

  plainCode(lambda: number): number | undefined {
    const compiled = this.compiled[lambda];
    return compiled?.routine.captured.length === 0 ? compiled.cell : undefined;
  }

  /** The closure's list holds its variables as they were saved. They are put as its code wants them, once there is code. */
  complete(closure: number, lambda: number): void {
    const { heap, computer } = this.system;
    const body = extended(heap.bodyOf(closure));
    const compiled = this.compiled[lambda];
    const { variables } = this.saved.lambdas[lambda];
    if (compiled === undefined) {
      this.waiting.set(lambda, this.waiting.get(lambda) ?? []);
      this.waiting.get(lambda)?.push(this.hold(closure));
      return heap.replace(body, this.unready, heap.cdr(body));
    }
    const held = new Map<Value, { readonly value: number; readonly shared: boolean }>();
    for (let [rest, i] = [heap.cdr(body), 0]; rest < 0; rest = heap.cdr(rest), i++)
      held.set(nth(this.value(variables[i].declaration), 1), { value: heap.car(rest), shared: variables[i].shared });
    const { captured, declarations } = compiled.routine;
    computer.push(0);
    for (let i = captured.length - 1; i >= 0; i--) {
      const { value = 0, shared = false } = held.get(nth(declarations[i], 1)) ?? {};
      const variable = captured[i].boxed && !shared ? heap.cons(value, 0) : value;
      computer.set(computer.stackTop, heap.cons(variable, computer.get(computer.stackTop)));
    }
    heap.replace(body, compiled.cell, computer.pop());
  }

  private buildData(): Graph {
    const { system, saved } = this;
    const { heap, computer } = system;
    const graph = new Graph(system, saved.objects, this);
    const cells = saved.symbols.map(({ symbol }) => this.hold(heap.symbol(this.value(symbol) as Sym)));
    for (const [i, { value }] of saved.symbols.entries()) {
      if (value !== undefined) computer.set(heap.bodyOf(cells[i]) + Field.VALUE, Memory.UNSET);
      computer.set(heap.bodyOf(cells[i]) + Field.PROPERTIES, 0);
    }
    for (const [i, { value, properties = [] }] of saved.symbols.entries()) {
      if (value !== undefined) computer.set(heap.bodyOf(cells[i]) + Field.VALUE, graph.build(value));
      for (const [indicator, datum] of properties)
        addProperty(
          system,
          cells[i],
          () => graph.build(indicator),
          () => graph.build(datum),
        );
    }
    return graph;
  }

  private declare(declaration: SavedDeclaration, callee: number): void {
    const { heap, monitor, pipeline, tables } = this.system;
    if ('as' in declaration) {
      // A function that could not be saved stays undefined.
      if (callee === 0) return;
      monitor.requests.get('DEFINE')?.(
        heap.export(this.value(declaration.define)),
        callee,
        declaration.fexpr ? Memory.TRUE : 0,
      );
      return;
    }
    const statement = { form: this.value(declaration.form), at: this.position(declaration.at) };
    const [, name, rule, place] = itemsOf(statement.form);
    if (headOf(statement.form) === 'ADD_RULE') tables.add(name, rule, place, statement.at);
    else if (headOf(statement.form) === 'DELETE_RULE') tables.delete(name, rule);
    else return void pipeline.declare(statement);
    pipeline.announce(statement);
  }

  /** The lambda is compiled inside a function that binds what it captured, and assigns those that it shared. */
  private compile({ name, parameters, body, variables, dialect }: SavedLambda, number: number): void {
    const { toolchain, loader } = this.system;
    const declarations = variables.map(({ declaration }) => this.value(declaration));
    const assignments = declarations
      .filter((_, i) => variables[i].shared)
      .map((each) => form('SETQ', nth(each, 1), nth(each, 1)));
    const forms = this.value(body);
    const at = forms instanceof Pair ? forms.at : 0;
    const lambda = listOf([sym('LAMBDA'), this.value(parameters)], forms, at);
    const { operators } = toolchain;
    const outer = operators.dialect;
    operators.dialect = dialect as Dialect;
    try {
      const around = { name: sym(name), parameters: listOf(declarations), body: listOf([...assignments, lambda]) };
      const codes = toolchain.compile({ ...around, at, role: 'anonymous' }).codes.slice(1);
      const routine = Object.assign(codes[0].routine, { name });
      this.compiled[number] = { cell: loader.load(codes).cell, routine };
    } finally {
      operators.dialect = outer;
    }
    for (const closure of this.waiting.get(number) ?? []) this.complete(closure, number);
  }

  private hold(value: number): number {
    const { computer, heap } = this.system;
    computer.set(this.holder, heap.cons(value, computer.get(this.holder)));
    return value;
  }

  private position(place: number): Position {
    if (place === 0) return 0;
    const { offset, start } = this.sources[lastAtMost(this.sources.length, (i) => this.sources[i].offset, place)];
    return start + (place - offset) * POSITION_STEP;
  }
}
