// Standard input for a running program, read synchronously and only when the program asks.

import { readSync } from 'node:fs';

const RETRY_MILLISECONDS = 10;

/** Gives some more of the input at each call. Once it has ended, a terminal is not asked again. */
export function standardInput(): () => string | undefined {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let ended = false;
  return () => {
    decoder ??= new TextDecoder();
    while (!ended) {
      const bytes = readSome();
      ended = bytes.length === 0;
      const text = decoder.decode(bytes, { stream: !ended });
      if (text !== '') return text;
    }
    return undefined;
  };
}

/** An input that is closed or cannot be read is an empty one. */
function readSome(): Uint8Array {
  const bytes = new Uint8Array(2 ** 16);
  for (;;) {
    try {
      return bytes.subarray(0, readSync(0, bytes));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return bytes.subarray(0, 0);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}
