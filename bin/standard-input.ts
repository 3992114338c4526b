// Standard input for a running program, read synchronously and only when the program asks.

import { readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { INTERRUPTED, Interruption } from '../runtime/runner.js';
import { catchInterrupts, interrupted } from './interrupt.js';

const RETRY_MILLISECONDS = 10;
/** A signal breaks off the read a moment before the thread that watches for Ctrl-C has seen it. */
const SIGNAL_MILLISECONDS = 100;

export interface StandardInput {
  /** Some more of the input. Once it has ended, a terminal is not asked again. Ctrl-C throws an `Interruption`. */
  (): string | undefined;
  /** Forgets that the input has ended. */
  reopen(): void;
}

export function standardInput(): StandardInput {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let ended = false;
  const more = (): string | undefined => {
    if (decoder === undefined && isTerminal()) catchInterrupts();
    decoder ??= new TextDecoder();
    while (!ended) {
      const bytes = readSome();
      ended = bytes.length === 0;
      const text = decoder.decode(bytes, { stream: !ended });
      if (text !== '') return text;
    }
    return undefined;
  };
  const reopen = (): void => {
    ended = false;
  };
  return Object.assign(more, { reopen });
}

/** Loading this module takes ten milliseconds, which a program that reads nothing should not pay. */
function isTerminal(): boolean {
  return createRequire(process.execPath)('node:tty').isatty(0);
}

/** An input that is closed or cannot be read is an empty one. */
function readSome(): Uint8Array {
  const bytes = new Uint8Array(2 ** 16);
  for (;;) {
    try {
      return bytes.subarray(0, readSync(0, bytes));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'EAGAIN' && code !== 'EINTR') return bytes.subarray(0, 0);
      const pause = code === 'EINTR' ? SIGNAL_MILLISECONDS : RETRY_MILLISECONDS;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      if (interrupted()) throw new Interruption(INTERRUPTED);
    }
  }
}
