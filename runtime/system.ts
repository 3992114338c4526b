// The compiler and the machine, joined. Each part reaches the others through this.

import { TIGHTEST } from '../compiler/operators.js';
import type { Lambda } from '../compiler/translator.js';
import type { Engine } from '../pdp10/machine/pdp10.js';
import { Registry } from '../rewrite/registry.js';
import { DIALECTS, type Dialect } from '../sexpr/dialect.js';
import { type Diagnostic, type Fault, locate } from '../sexpr/fault.js';
import { Sources } from '../sexpr/source.js';
import { sym } from '../sexpr/value.js';
import { Backtrace } from './backtrace.js';
import { Channels, type Input } from './channels.js';
import { Computer } from './computer.js';
import type { Core } from './core.js';
import { type FileSystem, Files } from './files.js';
import { Functions } from './functions.js';
import { type Crossing, Heap } from './heap.js';
import { Library } from './library.js';
import { lispRequests } from './lisp-requests.js';
import { type Loaded, Loader } from './loader.js';
import { Mlisp2 } from './mlisp2/index.js';
import { Modules } from './modules.js';
import { Monitor } from './monitor.js';
import { Names } from './names.js';
import { type Done, Pipeline } from './pipeline.js';
import { Runner } from './runner.js';
import { addStreamFunctions } from './stream-functions.js';
import { Tables } from './tables.js';
import { textRequests } from './text-errors.js';
import { Toolchain } from './toolchain.js';
import { Tracer } from './trace.js';

export interface Settings {
  /** False gives the paper's plain stack code, as `-O0` does. */
  readonly optimise: boolean;
  readonly engine: Engine;
  /** The language that programs are written in; without this, lisp70. */
  readonly dialect?: Dialect;
  /** Gets what the program prints. */
  readonly output: (text: string) => void;
  /** What READ and its like take from the terminal. Without this, they find its end at once. */
  readonly input?: Input;
  /** Gets warnings, and the errors that ERRSET catches and reports. */
  readonly warn: (diagnostic: Diagnostic) => void;
  /** Asked now and then while the program runs; true stops it with an error. */
  readonly interrupted: () => boolean;
  /** Without this, a program can use no file. */
  readonly files?: FileSystem;
}

export class System {
  readonly sources: Sources = new Sources();
  readonly computer: Computer;
  readonly heap: Heap;
  readonly library: Library;
  readonly loader: Loader;
  readonly backtrace: Backtrace;
  readonly runner: Runner;
  readonly names: Names = new Names(this);
  readonly registry: Registry = new Registry(this.names.program);
  readonly functions: Functions = new Functions(this);
  readonly tables: Tables = new Tables(this);
  readonly monitor: Monitor = new Monitor(this);
  readonly pipeline: Pipeline = new Pipeline(this);
  readonly modules: Modules = new Modules(this);
  readonly files: Files;
  readonly channels: Channels;
  readonly toolchain: Toolchain;
  readonly mlisp2: Mlisp2;
  readonly tracer: Tracer;

  constructor(
    readonly core: Core,
    readonly settings: Settings,
  ) {
    this.computer = new Computer(core, settings.engine);
    this.heap = new Heap(this.computer);
    this.library = new Library(core.functions);
    this.loader = new Loader(this.computer, this.heap, (site) => this.functions.findEntry(site));
    this.backtrace = new Backtrace(this.computer, this.loader, this.library, this.modules.ownerOf);
    this.runner = new Runner(this.computer, this.backtrace, {
      serve: (halt) => this.monitor.serve(halt),
      output: (text) => this.channels.print(text),
      interrupted: () => settings.interrupted(),
      recover: this.entryOf('_RECOVER', 1),
    });
    this.files = new Files(this, settings.files);
    this.channels = new Channels(this);
    for (const [name, request] of Object.entries({ ...lispRequests(this), ...textRequests(this) }))
      this.monitor.requests.set(name, request);
    this.toolchain = new Toolchain(this.registry, core, this.names, settings.optimise);
    addStreamFunctions(this);
    this.tracer = new Tracer(this);
    this.mlisp2 = new Mlisp2(this);
    const { prefixes } = this.toolchain.operators;
    for (const { name, arity } of this.library.all) {
      const isPrefix = arity === 1 && !name.startsWith('_') && !prefixes.has(sym(name));
      if (isPrefix) prefixes.set(sym(name), { name: sym(name), power: TIGHTEST });
    }
  }

  /** The dialect of what is being read: the session's, except in a bundled library. */
  get dialect(): Dialect {
    return this.toolchain.operators.dialect;
  }

  /** Starts to read the session's dialect, once the functions and variables that it expects are there. */
  enterDialect(): void {
    const { dialect = 'lisp70' } = this.settings;
    if (dialect === this.dialect) return;
    if (!DIALECTS.includes(dialect))
      throw new RangeError(`dialect must be one of ${DIALECTS.join(', ')}, not ${dialect}`);
    this.files.require(sym(`DIALECT_${dialect.toUpperCase()}`), 0);
    this.toolchain.operators.dialect = dialect;
  }

  /** Prints a statement's value as PRINT does. If that fails, the statement is the place. */
  printValue({ value, at }: Done): void {
    this.computer.push(value);
    this.toolchain.engine.guarded(at, () => this.runner.call(this.entryOf('_PRINT', 1), 1), Number.POSITIVE_INFINITY);
  }

  entryOf(builtIn: string, count: number): number {
    return this.library.find(sym(builtIn), count)?.entry as number;
  }

  /** Compiles a function and loads it, pinned. */
  load(lambda: Lambda, crossing?: Crossing): Loaded {
    return this.loader.load(this.toolchain.compile(lambda).codes, crossing);
  }

  warn(fault: Fault): void {
    this.settings.warn(locate(fault, 'warning', this.sources));
  }

  report(fault: Fault): void {
    this.settings.warn(locate(fault, 'error', this.sources));
  }
}
