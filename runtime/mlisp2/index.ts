// MLISP2 in a session: the stage of the pipeline that puts LET, DEFINE, INLINE and RECOMPILE into effect,
// and the requests by which the machine reads the compiler's input.

import { defineOperators } from '../../compiler/define.js';
import type { Statement } from '../../compiler/parser.js';
import { Fault } from '../../sexpr/fault.js';
import { headOf, itemsOf, nth } from '../../sexpr/list.js';
import { NIL, type Pair, type Value } from '../../sexpr/value.js';
import type { System } from '../system.js';
import { PROGRAM, parse, recompile } from './files.js';
import { defineInLap } from './inline.js';
import { Productions } from './productions.js';
import { checkShape } from './shapes.js';
import { Tokens } from './tokens.js';

export class Mlisp2 {
  readonly productions: Productions;
  readonly tokens: Tokens;
  /** A declaration in a block takes effect when it is read, and not again when the block is compiled. */
  private readonly done: WeakSet<Pair> = new WeakSet();

  constructor(private readonly system: System) {
    const { monitor, heap, backtrace } = system;
    this.productions = new Productions(system);
    this.tokens = new Tokens(system);
    for (const [name, request] of Object.entries(this.tokens.requests())) monitor.requests.set(name, request);
    monitor.requests.set('PARSE', (args) =>
      heap.export(parse(system, itemsOf(heap.import(args)), backtrace.position())),
    );
  }

  /** A file's statements. One that runs may read the tokens after it, and then the next starts later. */
  *following(statements: Iterable<Statement>): Generator<Statement> {
    for (const statement of this.withAdvice(statements)) {
      const { reader } = this.system.toolchain.parser;
      try {
        yield statement;
      } finally {
        this.tokens.settle(reader);
      }
      if (!this.system.pipeline.running && this.handsOverTheFile(statement.form)) return;
    }
  }

  /** The statements, with MLISP2's declarations carried out or put in terms of others. */
  *expanded(statements: Iterable<Statement>): Generator<Statement> {
    for (const statement of statements) {
      const [form, head] = [statement.form as Pair, headOf(statement.form)];
      if (this.done.has(form)) continue;
      const since = this.system.pipeline.declarations;
      checkShape(statement);
      if (head === '_LET') yield* this.definitionsFor(statement);
      else if (head === '_RECOMPILE') yield* this.expanded(recompile(this.system, form));
      else if (head === '_OPERATORS') defineOperators(this.system.toolchain.operators, itemsOf(form.cdr), statement.at);
      else if (head === '_INLINE') defineInLap(this.system, form);
      else {
        yield statement;
        continue;
      }
      this.done.add(form);
      if (head !== '_RECOMPILE') this.system.pipeline.announce(statement, since);
    }
  }

  private *definitionsFor({ form, at }: Statement): Generator<Statement> {
    for (const part of this.productions.definitions(form as Pair))
      yield { form: part, at, quiet: nth(part, 1) !== nth(form, 1) };
  }

  /** A syntax error is no surprise in text that was meant for a new PROGRAM. */
  private *withAdvice(statements: Iterable<Statement>): Generator<Statement> {
    let latest: Statement | undefined;
    try {
      for (latest of statements) yield latest;
    } catch (error) {
      if (error instanceof Fault && latest && headOf(latest.form) === '_LET' && nth(latest.form, 1) === PROGRAM)
        error.notes.push({ message: 'this PROGRAM reads nothing until PARSE is called', at: latest.at });
      throw error;
    }
  }

  /** What follows PARSE() is in the program's own language, which a listing cannot read without running it. */
  private handsOverTheFile(form: Value): boolean {
    const call = /^PRIN/.test(headOf(form)) ? itemsOf(form)[1] : form;
    return this.productions.has(PROGRAM) && headOf(call) === 'PARSE' && (call as Pair).cdr === NIL;
  }
}
