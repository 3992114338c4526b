// The dialects that a session can read, and the cleaning that their surviving files need. Cleaning keeps
// every line where it was, so that messages point into the file as an editor shows it.

export const DIALECTS = ['lisp70', 'stanford', 'lisp15'] as const;
export type Dialect = (typeof DIALECTS)[number];

/** The SAIL character set at the codes where ASCII has controls. The dots are codes that keep their meaning. */
const SAIL = '.↓αβ∧¬επλ.....∞∂⊂⊃∩∪∀∃⊗↔←→≠ ≤≥≡∨';

/** The first page of a file of the editor E, after the line that the archive puts before it. */
const PAGE_DIRECTORY: RegExp = /^\s*(?:perm filename .*\s*)?(?:COMMENT *⊗ +(?:IN)?VALID \d+ PAGES[\s\S]*?^C?⊗;)?/m;
const LINE_NUMBER: RegExp = /(?<=^\f*)\d{5}(?=\s|$)/gm;

/** A card for the monitor, which is also a deck's only way to make a remark, and the columns that number a card. */
const MONITOR_CARD: RegExp = /^\*(?: .*)?$/gm;
const SEQUENCE_NUMBER: RegExp = /(?<=^.{72})[A-Z\d ]{5}\d{3}$/gm;

const blank = (text: string): string => text.replace(/[^\n]/g, ' ');

/** `text` has `\n` at the ends of its lines. */
export function cleaned(text: string, dialect: Dialect): string {
  if (dialect === 'lisp15') return text.replace(SEQUENCE_NUMBER, '').replace(MONITOR_CARD, '');
  if (dialect === 'lisp70') return text;
  return withoutLineNumbers(fromSail(text)).replace(PAGE_DIRECTORY, blank);
}

/** Zeros pad a file's words and records. */
function fromSail(text: string): string {
  const character = (code: string): string => SAIL[code.charCodeAt(0)].replace('.', code);
  return text.replaceAll('\0', '').replace(/[^ -\uffff]/g, character);
}

/** Where most lines have no number, only one with a leading zero is taken to be a line's. */
function withoutLineNumbers(text: string): string {
  const isNumbered = (text.match(LINE_NUMBER)?.length ?? 0) * 2 > (text.match(/^.*\S/gm)?.length ?? 0);
  return text.replace(LINE_NUMBER, (number) => (isNumbered || number[0] === '0' ? blank(number) : number));
}
