// `lisp70 check`: every mistake that can be found without running the program.

import { check } from '../runtime/check.js';
import { counted, formatDiagnostic } from '../sexpr/fault.js';
import { type Flags, readSource, withSession } from './common.js';
import { write } from './terminal.js';

export function checkFiles(files: readonly string[], flags: Flags): void {
  const sources = files.map(readSource);
  withSession(flags, (session) => {
    const errors = check(session, sources);
    if (errors.length === 0) return;
    write(2, `${[...errors.map(formatDiagnostic), counted(errors.length, 'error')].join('\n')}\n`);
    process.exitCode = 1;
  });
}
