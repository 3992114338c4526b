// Stands in for generated/bulk.js in the bundled command line, which starts sooner without that text in it.

import { openSync, readSync } from 'node:fs';

let file: number | undefined;

export function piece(start: number, length: number): Uint8Array {
  file ??= openSync(new URL('cli.bulk', import.meta.url), 'r');
  const bytes = new Uint8Array(length);
  readSync(file, bytes, 0, length, start);
  return bytes;
}
