// The package's main entry point.

import { core } from '#prebuilt';
import { SessionOn, type SessionOptions } from './session.js';

export type { Engine } from '../pdp10/machine/pdp10.js';
export { DIALECTS, type Dialect } from '../sexpr/dialect.js';
export { type Diagnostic, formatDiagnostic, Lisp70Error, type Remark } from '../sexpr/fault.js';
export type { Place } from '../sexpr/source.js';
export type { Input } from './channels.js';
export type { FileSystem } from './files.js';
export type { Datum } from './javascript.js';
export { STAGES, type Stage } from './listing.js';
export type { SessionOptions };

/** A compiler and a machine, with the built-in tables and library ready. */
export class Session extends SessionOn {
  constructor(options: SessionOptions = {}) {
    super(core, options);
  }
}
