// The one place where bytes become text. A byte-order mark is believed, and UTF-16 is also known by its
// zero bytes. Anything else is UTF-8 if it has a UTF-8 sequence or nothing but ASCII, and otherwise Latin-1.

/** Reads a file in a character set of its own, or gives undefined if the file is not in that set. */
export type CharacterSet = (bytes: Uint8Array) => string | undefined;

/** What Windows puts at 128 to 159, where Latin-1 has only control codes. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** How many bytes are looked at to recognise UTF-16 that has no mark. */
const SAMPLE = 512;

/** The text of a file, without its byte-order mark. A byte that is no part of any character becomes U+FFFD. */
export function decode(bytes: Uint8Array, characterSet?: CharacterSet): string {
  const starts = (...mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  if (starts(0xff, 0xfe, 0, 0)) return fromUtf32(bytes, true);
  if (starts(0, 0, 0xfe, 0xff)) return fromUtf32(bytes, false);
  if (starts(0xff, 0xfe) || zerosAt(bytes, 1)) return new TextDecoder('utf-16le').decode(bytes);
  if (starts(0xfe, 0xff) || zerosAt(bytes, 0)) return new TextDecoder('utf-16be').decode(bytes);
  const special = characterSet?.(bytes);
  if (special !== undefined) return special;
  const text = new TextDecoder().decode(bytes);
  const isLatin1 = text.includes('\ufffd') && !/[\u0080-\ufffc]/.test(text) && !starts(0xef, 0xbb, 0xbf);
  return isLatin1 ? fromLatin1(bytes) : text;
}

/** Text with `\n` at the end of each line, and without a byte-order mark or the Ctrl-Z that ends a file under DOS. */
export function normalise(text: string): string {
  let end = text.length;
  while (end > 0 && '\x1a\0\r\n'.includes(text[end - 1])) end--;
  const mark = text.indexOf('\x1a', end);
  return text.slice(text[0] === '\ufeff' ? 1 : 0, mark < 0 ? undefined : mark).replace(/\r\r\n|\r\n?/g, '\n');
}

/** Whether most bytes at even (0) or odd (1) offsets are zero, and hardly any of the others. */
function zerosAt(bytes: Uint8Array, parity: 0 | 1): boolean {
  const length = Math.min(bytes.length, SAMPLE);
  const zeros = [0, 0];
  for (let i = 0; i < length; i++) if (bytes[i] === 0) zeros[i % 2]++;
  return bytes.length % 2 === 0 && zeros[parity] > length / 4 && zeros[1 - parity] < length / 16;
}

function fromLatin1(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => WINDOWS_1252[byte - 128] ?? String.fromCharCode(byte)).join('');
}

function fromUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let i = 4; i < bytes.length; i += 4) {
    const code = i + 4 <= bytes.length ? view.getUint32(i, littleEndian) : Number.POSITIVE_INFINITY;
    text += code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code);
  }
  return text;
}
