// Text to tokens. Tokens are atoms: names and delimiters are symbols, numbers and strings are
// themselves. They come as a list whose tail is scanned a statement at a time, and end with _EOF_.

import {
  CURLY_QUOTES,
  CURLY_STRING,
  RUNS_PAST_ITS_LINE,
  refuseInvisible,
  refuseUndecoded,
  TYPESET,
  unclosedString,
} from './characters.js';
import { Fault } from './fault.js';
import { floatFromDecimal } from './float.js';
import { Builder } from './list.js';
import { ESCAPED, GLUED, POSITION_STEP, type Source, STARTS_LINE } from './source.js';
import { integer, Later, NIL, type Position, Sym, sym, type Value } from './value.js';

export const END_OF_FILE: Sym = sym('_EOF_');
export const SEMICOLON: Sym = sym(';');
const COMMENT: Sym = sym('COMMENT');
const QUOTE_MARK: Sym = sym("'");

/** Other spellings of the delimiters. */
export const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ['->>', '→→'],
  ['<->', '↔'],
  ['->', '→'],
  [':=', '←'],
  ['/=', '≠'],
  ['<=', '≤'],
  ['>=', '≥'],
  ['^', '↑'],
  ['&', '∧'],
  ['|', '∨'],
  ['~', '¬'],
  ...TYPESET,
]);

const DELIMITER: RegExp = /[-−–]>>?|<->|:=|\/=|<=|>=|→→|\.\.\.|::|./suy;
const SPACE: RegExp = /\s+/y;
const PLAIN_NAME: RegExp = /[A-Za-z_]\w*(?![\w?\u0080-\uffff])/y;
const NAME: RegExp = /(?:[\p{L}_]|\?.)(?:[\p{L}\p{M}\p{Nd}_]|\?.)*/suy;
const NUMBER: RegExp = /([0-7]+)Q(?!\w)|(\d+)(?:\.(\d+))?(?:E([+-]?\d+))?/iy;

export function isDelimiter(value: Value): boolean {
  return value instanceof Sym && value.interned && /^(?:[^\p{L}\p{N}_]|→→|\.\.\.|::)$/u.test(value.name);
}

export function isIdentifier(value: Value): value is Sym {
  if (!(value instanceof Sym)) return false;
  const first = value.name.charCodeAt(0);
  return (first >= 65 && first <= 90) || (value !== END_OF_FILE && !isDelimiter(value));
}

export function scan(source: Source): Value {
  return new Scanner(source).rest();
}

export class Scanner {
  protected readonly text: string;
  protected offset = 0;
  private previous: Value = SEMICOLON;
  private runaway?: Position;

  constructor(private readonly source: Source) {
    this.text = source.text;
  }

  rest(): Later {
    return new Later(() => this.statement());
  }

  private statement(): Value {
    const tokens = new Builder();
    for (;;) {
      const end = this.offset;
      this.skipBlanks();
      if (this.offset >= this.text.length) return tokens.add(END_OF_FILE, this.position(end)).finish(NIL);
      const start = this.offset;
      const token = this.token();
      if (token === COMMENT && this.text[start] !== '?' && this.previous !== QUOTE_MARK && this.startsComment()) {
        this.skipPast(';', start, 'this COMMENT has no closing ";"');
        continue;
      }
      const flags = (start === end ? GLUED : 0) | (this.text[start] === '?' ? ESCAPED : 0);
      tokens.add(token, this.position(start) + flags + (this.breaksLine(end, start) ? STARTS_LINE : 0));
      this.previous = token;
      if (token === SEMICOLON) return tokens.finish(this.rest());
    }
  }

  private breaksLine(from: number, to: number): boolean {
    for (let i = from; i < to; i++) if (this.text[i] === '\n') return true;
    return false;
  }

  /** COMMENT is an ordinary name where a list or an argument ends with it. */
  protected startsComment(): boolean {
    return !'),>'.includes(this.text[this.offset] ?? ' ');
  }

  private skipBlanks(): void {
    for (;;) {
      this.take(SPACE);
      if (this.text[this.offset] !== '%') return;
      this.skipPast('%', this.offset++, 'this comment has no closing "%"');
    }
  }

  private skipPast(closer: string, start: number, complaint: string): void {
    const end = this.text.indexOf(closer, this.offset);
    if (end < 0) throw new Fault(complaint, this.position(start));
    this.offset = end + 1;
  }

  protected token(): Value {
    const first = this.text[this.offset];
    if (first === '"') return this.string();
    if (first >= '0' && first <= '9') return this.number();
    const plain = this.take(PLAIN_NAME);
    if (plain !== undefined) return sym(plain.toUpperCase());
    if (CURLY_QUOTES.includes(first)) return this.curlyString();
    const name = this.take(NAME)?.normalize();
    if (name !== undefined) return sym(name.replace(/\?(.)|[^?]+/gsu, (run, kept) => kept ?? run.toUpperCase()));
    if (first < ' ' || first > '~')
      refuseInvisible(String.fromCodePoint(this.text.codePointAt(this.offset) ?? 0), this.position(this.offset));
    const delimiter = this.take(DELIMITER) ?? first;
    return sym(SPELLINGS.get(delimiter) ?? delimiter);
  }

  /** A doubled quotation mark stands for one. */
  private string(): string {
    const start = this.offset;
    while (this.text[this.offset] === '"') {
      this.offset = this.text.indexOf('"', this.offset + 1) + 1;
      if (this.offset === 0) throw unclosedString(this.text.slice(start), this.position(start), this.runaway);
    }
    const written = this.text.slice(start, this.offset);
    refuseUndecoded(written, this.position(start));
    if (RUNS_PAST_ITS_LINE.test(written)) this.runaway ??= this.position(start);
    return written.slice(1, -1).replaceAll('""', '"');
  }

  private curlyString(): string {
    const at = this.position(this.offset);
    const written = this.take(CURLY_STRING);
    if (written === undefined) throw unclosedString(this.text[this.offset], at);
    refuseUndecoded(written, at);
    return written.slice(1, -1);
  }

  private number(): Value {
    const start = this.offset;
    NUMBER.lastIndex = start;
    const [text, octal, whole, fraction, exponent] = NUMBER.exec(this.text) ?? [''];
    this.offset += text.length;
    if (octal !== undefined) return integer(BigInt(`0o${octal}`));
    if (text === whole) return whole.length < 16 ? Number(whole) : integer(BigInt(whole));
    const float = floatFromDecimal(BigInt(whole + (fraction ?? '')), Number(exponent ?? 0) - (fraction?.length ?? 0));
    if (float === undefined) throw new Fault(`${text} is outside the range of a float`, this.position(start));
    return float;
  }

  protected take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.text)) return undefined;
    const start = this.offset;
    this.offset = pattern.lastIndex;
    return this.text.slice(start, this.offset);
  }

  private position(offset: number): Position {
    return this.source.start + offset * POSITION_STEP;
  }
}
