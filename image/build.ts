// Builds a stand-alone image. The program goes through a session as usual, but each statement that is not a
// definition is linked and put by for the image to run. If a macro or a compile-time rule could need what such a
// statement does, the build starts again and this time runs the statements up to there.

import { statementLambda, TOP_LEVEL } from '../compiler/translator.js';
import { Session, type SessionOptions } from '../runtime/index.js';
import type { Loaded } from '../runtime/loader.js';
import { type Diagnostic, Fault, locate } from '../sexpr/fault.js';
import { form, headOf, itemsOf, nth } from '../sexpr/list.js';
import type { Position, Sym, Value } from '../sexpr/value.js';
import type { Image } from './console.js';
import { touchesState } from './inspect.js';
import { Linker } from './linker.js';
import { MonitorInstaller } from './monitor.js';

export interface Built {
  readonly image: Image;
  readonly warnings: readonly Diagnostic[];
}

export type BuildOptions = Omit<SessionOptions, 'output' | 'input' | 'warn'>;

const RAN_EARLY =
  'the statements up to this one ran while the image was built, since a macro or a rule may need their values';

/** Ends an attempt that ran too few statements. */
class StartAgain extends Error {
  constructor(readonly early: number) {
    super('the compiler needs the values of earlier statements');
  }
}

/** Throws a `Lisp70Error` for a mistake in the program. */
export function buildImage(sources: readonly { name: string; text: string }[], options: BuildOptions = {}): Built {
  for (let early = 0; ; ) {
    try {
      return new Attempt(options, early).build(sources);
    } catch (error) {
      if (!(error instanceof StartAgain)) throw error;
      early = error.early;
    }
  }
}

class Attempt {
  private readonly session: Session;
  private readonly linker: Linker;
  private readonly warnings: Diagnostic[] = [];
  private statements = 0;
  private lastEarly: Position = 0;
  /** Code is being made for calls that may never happen, so its warnings are not wanted. */
  private quiet = false;

  /** The first `early` statements run at once. */
  constructor(
    options: BuildOptions,
    private readonly early: number,
  ) {
    this.session = new Session({
      ...options,
      warn: (diagnostic) => void (this.quiet || this.warnings.push(diagnostic)),
      input: () => {
        throw new Fault(
          'this must run while the image is built, for a macro or a rule, so it cannot read the terminal',
        );
      },
    });
    const { system } = this.session;
    this.linker = new Linker(system);
    system.runner.intercept = (entry) => this.intercept(entry);
    system.pipeline.listeners.push((declaration) => this.declared(declaration.form));
  }

  build(sources: readonly { name: string; text: string }[]): Built {
    const { session, linker, warnings } = this;
    for (const { text, name } of sources) session.run(text, name);
    if (this.lastEarly !== 0)
      warnings.push(locate(new Fault(RAN_EARLY, this.lastEarly), 'warning', session.system.sources));
    const image = session.guarded(() => {
      this.quietly(() => this.addEarlyOutput());
      return new MonitorInstaller(session.system, linker).install();
    });
    return { image, warnings };
  }

  private get hasPutBy(): boolean {
    return this.statements > this.early;
  }

  /** Whether the code at `entry` is a statement, and has been put by. */
  private intercept(entry: number): boolean {
    const { system } = this.session;
    const code = system.loader.codeAt(entry);
    if (code?.name !== TOP_LEVEL.name) {
      if (this.hasPutBy && this.quietly(() => touchesState(system, entry))) throw new StartAgain(this.statements);
      return false;
    }
    if (code.sites.some(({ name }) => name.name === '_PARSE'))
      throw new Fault('PARSE needs the compiler, and a stand-alone image has none');
    if (this.statements < this.early) this.lastEarly = Math.min(...new Set(code.positions.filter((at) => at > 0)));
    else this.quietly(() => this.putBy(code));
    return this.statements++ >= this.early;
  }

  private putBy(statement: Loaded): void {
    this.addEarlyOutput();
    this.linker.addStatement(statement);
  }

  /** What was printed during the build is the first thing that the image prints. */
  private addEarlyOutput(): void {
    const { output, system } = this.session;
    if (output === '') return;
    this.session.output = '';
    this.linker.addStatement(system.load(statementLambda({ form: form('_TEXT_TO_CONSOLE', output), at: 0 })));
  }

  /** A declaration gives its variables a first value, and must do so at its own place among the statements. */
  private declared(declaration: Value): void {
    if (headOf(declaration) !== 'DECLARE' || !this.hasPutBy) return;
    for (const item of itemsOf(declaration).slice(1)) {
      const kind = headOf(item);
      if (kind !== 'PUBLIC' && kind !== 'SPECIAL') this.linker.addVariable((kind === '' ? item : nth(item, 1)) as Sym);
    }
  }

  private quietly<T>(action: () => T): T {
    const outer = this.quiet;
    this.quiet = true;
    try {
      return action();
    } finally {
      this.quiet = outer;
    }
  }
}
