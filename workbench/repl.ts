// The read-eval-print loop, apart from the terminal. Lines are gathered until they end with a semicolon, and then
// run. Whether a statement is complete is the parser's to say, since a program can change the grammar: if it runs
// into the end of the text, that statement waits for more lines, and those before it stay done.

import type { Progress } from '../compiler/parser.js';
import type { SessionOn } from '../runtime/session.js';
import { Fault, Lisp70Error } from '../sexpr/fault.js';
import { cellAt, headOf } from '../sexpr/list.js';
import { END_OF_FILE, SEMICOLON } from '../sexpr/scanner.js';
import { POSITION_STEP, type Source } from '../sexpr/source.js';
import { type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { COMMANDS, obey } from './repl-commands.js';
import { SessionFileError } from './saving/format.js';
import { Journal } from './saving/journal.js';
import { internedSymbols } from './saving/objects.js';
import { PLAIN, type Style } from './style.js';

export interface Console {
  /** Results, on a line of their own. */
  write(text: string): void;
  complain(text: string): void;
  readonly style?: Style;
  /** Whether an empty line can stand for the closing semicolon. */
  readonly interactive?: boolean;
}

/** Where the tokens of a text end, and the last of them. */
interface Ending {
  readonly at: Position;
  readonly last?: Value;
}

export class Repl {
  readonly journal: Journal;
  readonly style: Style;
  finished = false;
  private lines: string[] = [];
  private inputs = 0;
  private readonly progress: Progress = {};

  /** The session must not have run anything yet, so that all of it can be saved. */
  constructor(
    readonly session: SessionOn,
    readonly console: Console,
  ) {
    this.journal = new Journal(session);
    this.style = console.style ?? PLAIN;
  }

  get prompt(): string {
    return this.lines.length === 0 ? 'lisp70> ' : '   ...> ';
  }

  /** Takes one line, and runs whatever it completes. */
  feed(line: string): void {
    const isBlank = line.trim() === '';
    if (this.lines.length === 0 && /^\s*:[a-z?]/i.test(line)) return this.reporting(() => obey(this, line.trim()));
    if (this.lines.length === 0 && isBlank) return;
    this.lines.push(line);
    this.attempt(isBlank && this.console.interactive === true ? 'blank line' : 'line');
  }

  /** At the end of the input: runs what is left, or says why it is not a statement. */
  end(): void {
    if (this.lines.length > 0) this.attempt('end');
  }

  /** Forgets the lines of an unfinished statement, and says whether there were any. */
  cancel(): boolean {
    return this.lines.splice(0).length > 0;
  }

  /** The names or commands that the last word of `line` could be, and that word. */
  complete(line: string): [candidates: string[], word: string] {
    if (/^:[\w-]*$/.test(line))
      return [COMMANDS.map(({ name }) => `:${name}`).filter((name) => name.startsWith(line)), line];
    const word = /\w*$/.exec(line)?.[0] ?? '';
    const names = word === '' ? [] : [...this.names()].filter((name) => name.startsWith(word.toUpperCase())).sort();
    return [
      names.map((name) => word + (word === word.toUpperCase() ? name : name.toLowerCase()).slice(word.length)),
      word,
    ];
  }

  /** A name for the next input, as messages show it. */
  nextName(): string {
    return `<input ${++this.inputs}>`;
  }

  reporting(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof Lisp70Error) this.console.complain(error.message);
      else if (error instanceof Fault || error instanceof SessionFileError)
        this.console.complain(`error: ${error.message}`);
      else throw error;
    }
  }

  /** Runs statements and prints their values. */
  run(source: Source): void {
    const { system } = this.session;
    const { pipeline, computer } = system;
    for (const done of pipeline.run(source, 'mlisp', this.progress)) {
      if (!done.quiet && system.dialect !== 'lisp15' && !['DECLARE', 'REQUIRE'].includes(headOf(done.form))) {
        const { instructions, nanoseconds } = computer.cpu;
        this.console.write('');
        system.printValue(done);
        Object.assign(computer.cpu, { instructions, nanoseconds });
      }
      computer.emptyStacks();
    }
  }

  private attempt(cause: 'line' | 'blank line' | 'end'): void {
    const { system } = this.session;
    const text = this.lines.join('\n');
    const ending = this.endingOf(text);
    if (ending !== undefined && ending.last === undefined) return void this.cancel();
    if (cause !== 'end' && !this.mayBeComplete(text, ending, cause === 'blank line')) return;
    const source = system.sources.add(this.nextName(), text, system.dialect);
    this.lines = [];
    this.progress.at = undefined;
    const runOrWait = (): void => {
      try {
        this.run(source);
      } catch (error) {
        const isHere = error instanceof Fault && system.sources.sourceAt(error.at) === source;
        const ranOut = isHere && ending !== undefined && error.at - source.start >= ending.at;
        if (!ranOut || cause === 'end') throw error;
        const offset = Math.floor(((this.progress.at ?? source.start) - source.start) / POSITION_STEP);
        this.lines = source.text.slice(offset).split('\n');
        if (offset === 0) this.inputs--;
      }
    };
    this.reporting(() => this.session.guarded(runOrWait));
  }

  private mayBeComplete(text: string, ending: Ending | undefined, forced: boolean): boolean {
    if (ending === undefined) return false;
    if (this.session.system.dialect === 'lisp15')
      return text.split('(').length <= text.split(')').length && text.includes(')');
    if (ending.last === SEMICOLON || /\bEND\s*\.\s*$/i.test(text)) return true;
    return forced && ending.last !== sym(',') && ending.last !== sym('=');
  }

  /** As an offset in the text. Undefined inside a string or a comment. */
  private endingOf(text: string): Ending | undefined {
    const { toolchain } = this.session.system;
    let last: Value | undefined;
    try {
      let cell = cellAt(toolchain.parser.scan({ name: '', text, start: 0 }));
      for (; cell !== null && cell.car !== END_OF_FILE; cell = cellAt(cell.cdr)) last = cell.car;
      return { at: cell?.at ?? 0, last };
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return /has no closing/.test(error.message) ? undefined : { at: Number.POSITIVE_INFINITY, last: SEMICOLON };
    }
  }

  private names(): Set<string> {
    const { system } = this.session;
    const { library, functions, registry, heap, core } = system;
    const symbols: Sym[] = [...functions.defined.keys(), ...registry.own.keys(), ...registry.builtIn.keys()];
    const names = [
      ...symbols.map(({ name }) => name),
      ...internedSymbols(system).flatMap((cell) =>
        this.journal.initialValues.has(cell) ? [] : (heap.import(cell) as Sym).name,
      ),
      ...library.all.map(({ name }) => name),
      ...Object.keys(core.libraries),
      ...core.keywords.reserved,
      ...core.keywords.quoted,
    ];
    return new Set(names.filter((name) => /^[A-Z]\w*$/.test(name)));
  }
}
