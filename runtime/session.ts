// The library's front door. A session is one compiler and one machine; what a program defines stays for the next.

import { type Diagnostic, Fault, Lisp70Error, locate } from '../sexpr/fault.js';
import { sym } from '../sexpr/value.js';
import type { Core } from './core.js';
import { notationOf } from './files.js';
import { type Datum, fromDatum, toDatum } from './javascript.js';
import { formatListing, linesFor, STAGES, type Stage } from './listing.js';
import type { Done } from './pipeline.js';
import { Suspects } from './suspects.js';
import { type Settings, System } from './system.js';

export interface SessionOptions extends Partial<Settings> {
  /** How many instructions each call of a method may run, those of compile-time rules and macros included. */
  readonly maxInstructions?: number;
}

export class SessionOn {
  /** What the program has printed, unless `output` was given. Set it to '' to start afresh. */
  output = '';
  /** The warnings so far, unless `warn` was given. */
  readonly warnings: Diagnostic[] = [];
  /** The parts, for tools that look inside. Not covered by the promise of compatibility. */
  readonly system: System;
  private readonly suspects: Suspects;

  constructor(
    core: Core,
    private readonly options: SessionOptions = {},
  ) {
    this.system = new System(core, {
      ...options,
      optimise: options.optimise ?? true,
      engine: options.engine ?? 'auto',
      output: options.output ?? ((text) => this.keep(text)),
      warn: options.warn ?? ((diagnostic) => void this.warnings.push(diagnostic)),
      interrupted: options.interrupted ?? (() => false),
    });
    this.suspects = new Suspects(this.system);
    this.system.toolchain.engine.watchSteps = (steps) => this.system.runner.charge(steps);
    this.system.enterDialect();
  }

  /** How many instructions programs have run in this session. */
  get instructions(): number {
    return this.system.computer.cpu.instructions;
  }

  /** How long they would have taken on a KA10. */
  get nanoseconds(): number {
    return this.system.computer.cpu.nanoseconds;
  }

  /** Runs a program. `name` is its file's name, for messages; one that ends in .lsp is read as S-expressions. */
  run(text: string, name?: string): void {
    this.guarded(() => this.each(text, name));
  }

  /** Runs a program, and gives the value of its last statement. */
  evaluate(text: string, name?: string): Datum {
    return this.guarded(() => toDatum(this.system.heap.import(this.each(text, name)?.value ?? 0)));
  }

  /** Runs a program, and prints the value of its last statement as PRINT does. */
  print(text: string, name?: string): void {
    this.guarded(() => {
      const last = this.each(text, name);
      if (last !== undefined && this.system.dialect !== 'lisp15') this.system.printValue(last);
    });
  }

  /** Calls a table or a function by its name. */
  call(name: string, ...args: Datum[]): Datum {
    const values = args.map(fromDatum);
    const { names, functions } = this.system;
    return this.guarded(() =>
      toDatum(names.callWith(0, () => functions.codeFor(sym(name), values.length).entry, values)),
    );
  }

  /** The program at one stage. Its definitions and extensions are carried out, and nothing else is. */
  list(text: string, stage: Stage, name?: string): string {
    if (!STAGES.includes(stage)) throw new RangeError(`stage must be one of ${STAGES.join(', ')}, not ${stage}`);
    const parts: string[] = [];
    this.compile(text, name, (done) => parts.push(formatListing(this.system, linesFor(this.system, done, stage))));
    return parts.filter((part) => part !== '').join('\n');
  }

  /** Like `list`, but hands each compiled statement to a tool. */
  compile(text: string, name: string | undefined, visit: (done: Done) => void): void {
    const { pipeline } = this.system;
    pipeline.running = false;
    try {
      this.guarded(() => this.each(text, name, visit));
    } finally {
      pipeline.running = true;
    }
  }

  /** Runs something that uses `system`, under the instruction budget, turning a fault into a `Lisp70Error`. */
  guarded<T>(action: () => T): T {
    const { runner, computer, functions, sources, toolchain, channels } = this.system;
    if (runner.depth > 0) throw new Error('a session cannot be used from inside one of its own callbacks');
    runner.allow(this.options.maxInstructions ?? Number.POSITIVE_INFINITY);
    try {
      this.suspects.review();
      const result = toolchain.engine.guarded(0, action, Number.POSITIVE_INFINITY);
      channels.commit();
      return result;
    } catch (error) {
      channels.abandon();
      if (error instanceof Fault) this.suspects.note(error);
      throw error instanceof Fault ? new Lisp70Error(locate(error, 'error', sources)) : error;
    } finally {
      functions.claimed.clear();
      computer.emptyStacks();
    }
  }

  private keep(text: string): void {
    this.output += text;
  }

  private each(text: string, name: string = '<input>', visit?: (done: Done) => void): Done | undefined {
    const { pipeline, sources, computer } = this.system;
    let last: Done | undefined;
    const source = sources.add(name, text, this.system.dialect);
    for (const done of pipeline.run(source, notationOf(name))) {
      last = done;
      visit?.(done);
      computer.emptyStacks();
    }
    return last;
  }
}
