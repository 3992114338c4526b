// The SAV file format, as SIMH reads it: 64-bit little-endian words. Each run of memory follows a word
// `-count,,address-1`, and a JRST to the starting address ends the file. The first run is a signature and a checksum.

import { HALF, MEMORY_WORDS } from '../pdp10/machine/word.js';
import { type Image, Low } from './console.js';

/** LISP70 in SIXBIT. */
const SIGNATURE = 0o545163602720;
const JRST = 0o254000;
const WORD_BYTES = 8;
/** Where in the file the checksum is. It covers every other word. */
const CHECKSUM_INDEX = 2;
const LONGEST_RUN = HALF / 2;

/** Its message says what is wrong with the file. */
export class BadImage extends Error {}

export function encodeSav({ words, start }: Image): Uint8Array {
  const header = (address: number, count: number): number => (HALF - count) * HALF + address - 1;
  const file = [header(Low.SIGNATURE, 2), SIGNATURE, 0];
  for (let from = 0o20, to = from; from < words.length; from = to) {
    const goesOn = (): boolean => words[to] !== 0 || (to > from && words[to + 1] > 0);
    while (to < words.length && to - from < LONGEST_RUN && goesOn()) to++;
    if (to > from) file.push(header(from, to - from));
    for (let address = from; address < to; address++) file.push(words[address]);
    to = Math.max(to, from + 1);
  }
  file.push(JRST * HALF + start);
  const view = new DataView(new ArrayBuffer(file.length * WORD_BYTES));
  for (const [i, word] of file.entries()) view.setBigUint64(i * WORD_BYTES, BigInt(word), true);
  const bytes = new Uint8Array(view.buffer);
  view.setUint32(CHECKSUM_INDEX * WORD_BYTES, checksumOf(bytes), true);
  return bytes;
}

export function decodeSav(bytes: Uint8Array): Image {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = Math.floor(bytes.length / WORD_BYTES);
  const word = (i: number): number => Number(view.getBigUint64(i * WORD_BYTES, true));
  if (length <= CHECKSUM_INDEX || word(1) !== SIGNATURE) throw new BadImage('it is not an image that lisp70 built');
  if (word(CHECKSUM_INDEX) !== checksumOf(bytes)) throw new BadImage('it is damaged: its checksum is wrong');
  const words = new Float64Array(MEMORY_WORDS);
  for (let i = 0; i < length; ) {
    const [left, right] = [Math.floor(word(i) / HALF), word(i++) % HALF];
    if (left === JRST) return { words, start: right };
    if (left < HALF / 2 || left >= HALF || i + HALF - left > length) break;
    for (let offset = 1; offset <= HALF - left; offset++) words[right + offset] = word(i++) % HALF ** 2;
  }
  throw new BadImage('it is damaged: it has no starting address');
}

/** FNV-1a. */
function checksumOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < bytes.length; i++)
    if (Math.floor(i / WORD_BYTES) !== CHECKSUM_INDEX) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash >>> 0;
}
