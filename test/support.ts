import { spawnSync } from 'node:child_process';
import { formatDiagnostic, Lisp70Error, Session } from '../runtime/index.js';

/** Runs a program, and gives what it printed and what it was told: its warnings, then any error. */
export function run(text, options = {}, name = 'test.l70') {
  const session = new Session(options);
  let error = '';
  try {
    session.run(text, name);
  } catch (thrown) {
    if (!(thrown instanceof Lisp70Error)) throw thrown;
    error = thrown.message;
  }
  return { session, output: session.output, error, warnings: session.warnings.map(formatDiagnostic) };
}

/** What a program prints; an error in it fails the test. */
export function printed(text, options = {}) {
  const session = new Session(options);
  session.run(text, 'test.l70');
  return session.output.trimEnd();
}

/** Runs the built command line. */
export function cli(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [`${import.meta.dirname}/../bin/lisp70.js`, ...args], {
    encoding: 'utf8',
    ...options,
  });
  return { status, stdout, stderr };
}

/** Makes the machine collect garbage at every allocation from now on. */
export function stress(session) {
  const { computer } = session.system;
  computer.set(computer.kernel._STRESS, 1);
  computer.set(14, 0);
  return session;
}
