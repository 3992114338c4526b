// Characters that come with text from a word processor or a typeset paper. Those with one plain meaning are
// read as that; those that cannot be seen are refused by name, since they would silently split or change a name.

import { Fault } from './fault.js';
import { POSITION_STEP } from './source.js';
import type { Position } from './value.js';

export const TYPESET: readonly (readonly [string, string])[] = [
  ['…', '...'],
  ['⋯', '...'],
  ['−', '-'],
  ['–', '-'],
  ['‐', '-'],
  ['‑', '-'],
  ['−>', '→'],
  ['–>', '→'],
  ['−>>', '→→'],
  ['–>>', '→→'],
  ['⟶', '→'],
  ['⟵', '←'],
  ['⟷', '↔'],
  ['⩽', '≤'],
  ['⩾', '≥'],
  ['∗', '*'],
  ['‘', "'"],
  ['’', "'"],
];

/** A string that opens with a curly quotation mark may close with any kind. */
export const CURLY_STRING: RegExp = /[“”„][^“”"]*[“”"]/y;
export const CURLY_QUOTES = '“”„';

const UNDECODED = '\ufffd';
const INVISIBLE: RegExp = /[\p{Cc}\p{Cf}\p{Cs}\ufffd]/u;
const NAMES: Readonly<Record<string, string>> = {
  '\0': 'a zero byte',
  '\x1a': 'a Ctrl-Z',
  '\x1b': 'an escape',
  '\xad': 'a soft hyphen',
  '\u200b': 'a zero-width space',
  '\u200c': 'a zero-width non-joiner',
  '\u200d': 'a zero-width joiner',
  '\u2060': 'a word joiner',
};

export function codePointOf(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** `text` is a name or a delimiter, written at `at`. */
export function refuseInvisible(text: string, at: Position): void {
  const found = INVISIBLE.exec(text);
  if (found === null || /\s/.test(found[0]) || text[found.index - 1] === '?') return;
  refuseUndecoded(text, at);
  const [character] = found;
  const name = NAMES[character] ?? (character < ' ' ? 'a control character' : 'an invisible character');
  const cure = character < ' ' && !(character in NAMES) ? '; SAIL files need --dialect stanford' : '; delete it';
  throw new Fault(`there is ${name} (${codePointOf(character)}) here${cure}`, at + found.index * POSITION_STEP);
}

/** `text` is a string as it was written at `at`. */
export function refuseUndecoded(text: string, at: Position): void {
  const index = text.indexOf(UNDECODED);
  if (index < 0) return;
  const message = `there is a byte here that is no character (${codePointOf(UNDECODED)}); save the file as UTF-8`;
  throw new Fault(message, at + index * POSITION_STEP);
}

export const RUNS_PAST_ITS_LINE: RegExp = /;\s*\n/;
export const RUNAWAY_STRING = 'this string runs past its line; is a quotation mark missing?';

/** `rest` is the text from the opening mark, at `at`, on. `runaway` is an earlier string that may have taken its partner. */
export function unclosedString(rest: string, at: Position, runaway?: Position): Fault {
  const opener = rest[0] === '"' ? '' : `, which ${rest[0]} (${codePointOf(rest[0])}) opens,`;
  const fault = new Fault(`this string${opener} has no closing quotation mark`, at);
  const curly = /^"[^\n“”]*([“”])/.exec(rest);
  if (runaway !== undefined) fault.notes.push({ message: RUNAWAY_STRING, at: runaway });
  if (curly === null) return fault;
  const message = `${curly[1]} (${codePointOf(curly[1])}) does not close a string that " opens`;
  fault.notes.push({ message, at: at + (curly[0].length - 1) * POSITION_STEP });
  return fault;
}
