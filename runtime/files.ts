// The files that a session may read: REQUIRE, and what the caller has granted.

import type { Notation } from '../compiler/parser.js';
import { decode } from '../sexpr/decode.js';
import { Fault } from '../sexpr/fault.js';
import { BRIEF, show } from '../sexpr/print.js';
import type { Source } from '../sexpr/source.js';
import { type Position, Sym, type Value } from '../sexpr/value.js';
import type { System } from './system.js';

/** File access, which a session has only if it is given this. Each method throws an `Error` that says why it cannot. */
export interface FileSystem {
  /** The full name of `path`, as written in the file `from` if that is given. */
  resolve(path: string, from?: string): string;
  read(path: string): Uint8Array;
  /** Replaces the file whole, or not at all. */
  write(path: string, bytes: Uint8Array): void;
}

export function notationOf(name: string): Notation {
  return /\.(?:lsp|lap)$/i.test(name) ? 'lisp' : 'mlisp';
}

export class Files {
  /** Each library and file is loaded once. */
  private readonly required: Set<string> = new Set();
  /** The texts of the libraries that come with the system. */
  readonly bundled: Set<Source | undefined> = new Set();

  constructor(
    private readonly system: System,
    readonly granted: FileSystem | undefined,
  ) {}

  require(what: Value, at: Position): void {
    const { sources, pipeline, core } = this.system;
    const isLibrary = what instanceof Sym;
    if (!isLibrary && typeof what !== 'string')
      throw new Fault(`REQUIRE needs a library's name or a path, not ${show(what, BRIEF)}`, at);
    if (isLibrary && !Object.hasOwn(core.libraries, what.name)) {
      const wholes = Object.keys(core.libraries).filter((name) => !name.includes('_'));
      throw new Fault(`there is no library ${what.name}; there are ${wholes.join(', ')}`, at);
    }
    const name = isLibrary
      ? `${what.name.toLowerCase()}.l70`
      : this.using(what, at, (files) => files.resolve(what, sources.sourceAt(at)?.name));
    const key = `${isLibrary} ${name}`;
    if (this.required.has(key)) return;
    if (!isLibrary) this.system.channels.commit(name);
    const text = isLibrary ? core.libraries[what.name]() : decode(this.using(name, at, (files) => files.read(name)));
    this.required.add(key);
    const { operators } = this.system.toolchain;
    const { dialect } = operators;
    try {
      if (isLibrary) operators.dialect = 'lisp70';
      const source = sources.add(name, text, operators.dialect);
      if (isLibrary) this.bundled.add(source);
      for (const _ of pipeline.run(source, notationOf(name)));
    } catch (error) {
      this.required.delete(key);
      throw error;
    } finally {
      operators.dialect = dialect;
    }
  }

  /** Does something with the granted file system, turning its refusal into a fault. */
  using<T>(path: string, at: Position, action: (files: FileSystem) => T): T {
    if (this.granted === undefined)
      throw new Fault(`this session has no access to files, so it cannot use ${path}`, at);
    try {
      return action(this.granted);
    } catch (error) {
      throw new Fault(`cannot use ${path}: ${error instanceof Error ? error.message : error}`, at);
    }
  }
}
