// Ctrl-C while the program runs. The compiler and the machine never return to the event loop, so a signal
// listener would not be called; instead a second thread waits for the signal and sets a shared flag, which
// the session asks about. Until it has asked, another Ctrl-C ends the process as usual.

import { createRequire } from 'node:module';

const [STARTING, WATCHING, PRESSED] = [0, 1, 2];
/** A run that is over sooner than this many milliseconds does not pay for a thread. */
const SHORT_RUN = 400;
const LONGEST_START = 2000;

/** Only a script run with `breakOnSigint` can learn of a signal off the main thread. */
const WATCHER = `
  const state = require('node:worker_threads').workerData;
  globalThis.watch = () => {
    Atomics.store(state, 0, ${WATCHING});
    Atomics.notify(state, 0);
    for (;;) Atomics.wait(state, 0, ${WATCHING});
  };
  for (;;) {
    try {
      require('node:vm').runInThisContext('watch()', { breakOnSigint: true });
    } catch {
      Atomics.store(state, 0, ${PRESSED});
      Atomics.wait(state, 0, ${PRESSED});
    }
  }`;

let state: Int32Array | undefined;

/** Whether Ctrl-C has been pressed since this was last asked: a session's `interrupted` option. */
export function interrupted(): boolean {
  if (state === undefined && process.uptime() * 1000 > SHORT_RUN) startWatcher();
  if (state === undefined || Atomics.compareExchange(state, 0, PRESSED, STARTING) !== PRESSED) return false;
  Atomics.notify(state, 0);
  return true;
}

/**
 * Makes sure that Ctrl-C is caught from now on, and forgets an earlier one. A terminal sends the signal only
 * when it is not in raw mode, and `process.on('SIGINT')` must not be used as well.
 */
export function catchInterrupts(): void {
  interrupted();
  Atomics.wait(state ?? startWatcher(), 0, STARTING, LONGEST_START);
}

function startWatcher(): Int32Array {
  const { Worker }: typeof import('node:worker_threads') = createRequire(process.execPath)('node:worker_threads');
  state = new Int32Array(new SharedArrayBuffer(4));
  new Worker(WATCHER, { eval: true, workerData: state, execArgv: [] }).unref();
  return state;
}
