// The passes as coroutines. Each pulls one statement from the one before and hands it on, and the last
// runs it before anything more is pulled; so a statement can change how the next is read and compiled,
// and a long file takes no more memory than a short one.

import type { Notation, Progress, Statement } from '../compiler/parser.js';
import { isDeclaration, type Lambda, statementLambda, type Translation } from '../compiler/translator.js';
import { Memory } from '../pdp10/codegen/layout.js';
import { Fault } from '../sexpr/fault.js';
import { headOf, itemsOf, nth, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import type { Source } from '../sexpr/source.js';
import { Float, NIL, Pair, type Position, Sym, sym, T, type Value } from '../sexpr/value.js';
import type { Definition } from './functions.js';
import type { Crossing } from './heap.js';
import type { Loaded } from './loader.js';
import type { System } from './system.js';
import type { Compiled } from './toolchain.js';

/** A statement on its way. Only expressions and definitions of functions have code. */
export interface Passing<Stage> extends Statement {
  readonly code?: Stage;
}

/** A statement that has been carried out or, in a listing, passed over. */
export interface Done extends Passing<Compiled> {
  readonly loaded?: Loaded;
  /** Its value in the machine, good until the next statement. */
  readonly value: number;
}

const KINDS: Readonly<Record<string, Definition['kind']>> = { DE: 'function', DF: 'fexpr', DM: 'macro' };

export class Pipeline {
  /** Whether expressions are run, or only compiled. */
  running = true;
  /** Tools that are told of each declaration once it has been carried out. */
  readonly listeners: ((declaration: Statement, since: number) => void)[] = [];
  /** How many there have been. */
  declarations = 0;

  constructor(private readonly system: System) {}

  run(source: Source, notation: Notation, progress?: Progress): Generator<Done> {
    return this.carryOut(this.statements(source, notation, progress));
  }

  statements(source: Source, notation: Notation, progress?: Progress): Iterable<Statement> {
    const { toolchain, mlisp2, modules } = this.system;
    const statements = mlisp2.following(toolchain.parser.statements(source, notation, progress));
    return modules.renamed(statements, source);
  }

  carryOut(statements: Iterable<Statement>, crossing?: Crossing): Generator<Done> {
    const { toolchain, mlisp2 } = this.system;
    return this.carriedOut(
      this.generated(this.translated(mlisp2.expanded(toolchain.translator.topLevel(statements)))),
      crossing,
    );
  }

  /** Carries out a declaration from anywhere, and gives its value. */
  declare(statement: Statement, crossing?: Crossing): Value {
    for (const _ of this.carryOut([statement], crossing));
    return nth(statement.form, 1) instanceof Sym && headOf(statement.form) !== 'DECLARE' ? nth(statement.form, 1) : NIL;
  }

  /** Tells the listeners of a declaration, which takes in those that were made from number `since` on. */
  announce(declaration: Statement, since: number = this.declarations): void {
    for (const listener of this.listeners) listener(declaration, since);
    this.declarations++;
  }

  /** For EVAL: a function of no arguments that the collector may take once it is done with. */
  compileNow(expression: Value, crossing: Crossing): number {
    const at = crossing.at ?? 0;
    const form = this.system.toolchain.translator.plain(expression, at);
    const body = isDeclaration(form) ? quoted(this.declare({ form, at }, crossing)) : form;
    const { cell } = this.system.load(
      { name: sym('EVAL'), parameters: NIL, body: new Pair(body, NIL, at), at, role: 'anonymous' },
      crossing,
    );
    this.system.heap.pin(cell, false);
    return cell;
  }

  /** The same for a form in the machine's memory. */
  compileWord(word: number, at: Position): number {
    const crossing: Crossing = { origins: new Map<Pair, number>(), at };
    return this.compileNow(this.system.heap.import(word, crossing), crossing);
  }

  private *translated(statements: Iterable<Statement>): Generator<Passing<Translation>> {
    for (const statement of statements) {
      const lambda = isDeclaration(statement.form) ? this.definedBy(statement) : statementLambda(statement);
      yield { ...statement, code: lambda && this.system.toolchain.translate(lambda) };
    }
  }

  private *generated(statements: Iterable<Passing<Translation>>): Generator<Passing<Compiled>> {
    for (const statement of statements)
      yield { ...statement, code: statement.code && this.system.toolchain.generate(statement.code) };
  }

  private *carriedOut(statements: Iterable<Passing<Compiled>>, crossing?: Crossing): Generator<Done> {
    const { computer, heap, loader, functions, runner } = this.system;
    for (const statement of statements) {
      const { form, code, at } = statement;
      const since = this.declarations;
      try {
        if (runner.depth === 0) computer.collectIfCrowded();
        const loaded = code && loader.load(code.codes, crossing);
        const kind = Object.hasOwn(KINDS, headOf(form)) ? KINDS[headOf(form)] : undefined;
        let value = 0;
        if (loaded === undefined) value = this.declaration(statement);
        else if (kind !== undefined) {
          functions.define(nth(form, 1) as Sym, {
            kind,
            value: loaded.cell,
            arity: loaded.arity,
            code: loaded,
            source: code?.lambda,
          });
          loader.linkKnown(loaded);
          value = heap.export(nth(form, 1));
        } else value = this.evaluate(loaded);
        if (loaded === undefined || kind !== undefined) this.announce({ form, at }, since);
        yield { ...statement, loaded, value };
      } catch (error) {
        if (error instanceof Fault) error.at ||= at;
        throw error;
      }
    }
  }

  private evaluate(loaded: Loaded): number {
    try {
      return this.running ? this.system.runner.call(loaded.entry) : 0;
    } finally {
      this.system.heap.pin(loaded.cell, false);
    }
  }

  private definedBy({ form, at }: Statement): Lambda | undefined {
    if (!Object.hasOwn(KINDS, headOf(form))) return undefined;
    const [, name, parameters] = itemsOf(form);
    const kind = KINDS[headOf(form)];
    if (!(name instanceof Sym) || parameters === undefined)
      throw new Fault(`${show(form, BRIEF)} is not a well-formed definition`, at);
    if (kind !== 'function' && itemsOf(parameters).length !== 1) {
      throw new Fault(`a ${kind.toUpperCase()} takes one argument, which is a list of forms`, at);
    }
    this.system.functions.claim(name, kind, at);
    const body = (((form as Pair).cdr as Pair).cdr as Pair).cdr;
    return { name, parameters, body, at, role: 'definition', extensions: this.system.registry.extensions() };
  }

  private declaration({ form, at }: Statement): number {
    const { tables, heap, files } = this.system;
    if (headOf(form) === 'REQUIRE') files.require(nth(form, 1), at);
    else if (headOf(form) === 'DECLARE')
      for (const declaration of itemsOf((form as Pair).cdr)) this.global(declaration);
    else return heap.export(tables.declare(form).name);
    return 0;
  }

  /** At the top level a declaration gives a global its first value; PUBLIC also makes every later binding of it dynamic. */
  private global(declaration: Value): void {
    const { computer, heap, names } = this.system;
    const kind = headOf(declaration);
    const name = kind === '' ? declaration : nth(declaration, 1);
    if (!(name instanceof Sym) || name === NIL || name === T)
      throw new Fault(`${show(name, BRIEF)} cannot be a variable`);
    const isPublic = kind === 'PUBLIC' || kind === 'SPECIAL';
    if (isPublic) names.publics.add(name);
    const address = heap.variable(name);
    if (isPublic && computer.get(address) !== Memory.UNSET) return;
    computer.set(address, heap.export(kind === 'INTEGER' ? 0 : kind === 'REAL' ? Float.of(0) : NIL));
  }
}
