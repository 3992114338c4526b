// S-expression text to tokens. Unlike MLISP, LISP has few delimiters: `*FOO`, `A-B` and `1+` are names, and a
// run of characters is a number only if all of it is one. Tokens are scanned one top-level form at a time.

import { CURLY_QUOTES, CURLY_STRING, refuseInvisible, refuseUndecoded, unclosedString } from './characters.js';
import type { Dialect } from './dialect.js';
import { Fault } from './fault.js';
import { floatFromDecimal } from './float.js';
import { Builder } from './list.js';
import { show } from './print.js';
import { negate } from './reader.js';
import { END_OF_FILE, SPELLINGS } from './scanner.js';
import { ESCAPED, POSITION_STEP, type Source } from './source.js';
import { type Float, integer, Later, NIL, Pair, type Position, Sym, sym, T, type Value } from './value.js';

interface Syntax {
  /** White space and comments. */
  readonly blanks: RegExp;
  /** A token by itself. */
  readonly mark: RegExp;
  readonly name: RegExp;
  /** Within a name: a part that is taken as it is, in the first group, or a part that is folded to upper case. */
  readonly part: RegExp;
}

const SYNTAX: Readonly<Record<Dialect, Syntax>> = {
  lisp70: {
    blanks: /(?:\s+|;.*|%[^%]*%)*/y,
    mark: /\.\.\.|[()'.,…‘’]/y,
    // A `?` that ends a name, as in `(EMPTY? X)`, is a letter.
    name: /(?:\?.)+(?:\?[^\s)]|[^\s()'.,";%])*|(?:\?[^\s)]|[^\s()'.,";%])+/suy,
    part: /\?(.)|[^?]+/gsu,
  },
  stanford: {
    blanks: /(?:[\s,]+|[;~].*|%\s[^%]*%)*/y,
    mark: /[()[\]'@.]/y,
    name: /(?:\/.|~\n|[^\s()[\],.";~])+/suy,
    part: /(?:\/|~\n)((?<=\/).|)|[a-z]+/gsu,
  },
  lisp15: {
    blanks: /[\s,]*/y,
    mark: /[().]/y,
    name: /\$\$(.).*?\1|[^\s(),.]+/uy,
    part: /\$\$.(.*).|.+/gu,
  },
};

const NUMBER: RegExp = /([+\-−–]?)(?:([0-7]+)Q(\d{0,2})|(\d+)(?:\.(\d+))?(?:\.?E([+-]?\d+))?)(?![^\s()[\],.'";%])/iy;
/** The older dialects may end a number with its point, as in `10.`, where no dotted pair can be meant. */
const FINAL_POINT: RegExp = /\.(?![^\s)\],])/y;
const [OPEN, CLOSE, QUOTE_MARK, COMMENT] = ['(', ')', "'", 'COMMENT'].map(sym);

export function scanLisp(source: Source, dialect: Dialect): Value {
  return new LispScanner(source, dialect).rest();
}

/** A value as a .lsp file must have it to be read back. */
export function readable(value: Value): Value {
  if (value instanceof Sym) {
    const { name } = value;
    const isPlain = /^(?![+-]?\d)[^\s()'.,";%?]+$/.test(name) && name === name.toUpperCase() && !SPELLINGS.has(name);
    return isPlain ? value : new Sym(name.replace(/./gsu, '?$&'));
  }
  if (!(value instanceof Pair)) return value;
  const items = new Builder();
  let rest: Value = value;
  for (; rest instanceof Pair; rest = rest.cdr) items.add(readable(rest.car), 0);
  return items.finish(rest === NIL ? NIL : readable(rest));
}

class LispScanner {
  private readonly text: string;
  private readonly syntax: Syntax;
  private offset = 0;
  private depth = 0;
  /** The depth outside each `[` that is open. */
  private readonly brackets: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly dialect: Dialect,
  ) {
    this.text = source.text;
    this.syntax = SYNTAX[dialect];
  }

  rest(): Later {
    return new Later(() => this.form());
  }

  private form(): Value {
    const tokens = new Builder();
    for (;;) {
      const end = this.position();
      this.take(this.syntax.blanks);
      if (this.offset >= this.text.length) return tokens.add(END_OF_FILE, end).finish(NIL);
      if (this.addToken(tokens) && this.depth === 0) return tokens.finish(this.rest());
    }
  }

  /** Returns whether there was one to add. */
  private addToken(tokens: Builder): boolean {
    const at = this.position();
    const mark = this.take(this.syntax.mark);
    if (mark !== undefined) return this.addMark(mark, tokens, at);
    const literal = this.number() ?? this.string();
    const written = literal === undefined ? this.take(this.syntax.name) : '';
    if (written === undefined) throw new Fault('this comment has no closing "%"', at);
    refuseInvisible(written, at);
    const token = literal ?? this.atom(written.normalize());
    if (token === COMMENT && this.depth === 0 && this.take(/[^;]*;/y) !== undefined) return false;
    tokens.add(token, at + (literal === undefined && written !== show(token) && !/^\w+$/.test(written) ? ESCAPED : 0));
    return true;
  }

  /** `]` closes every list back to its `[`. People ended forms with spare parentheses, which the older readers skipped. */
  private addMark(mark: string, tokens: Builder, at: Position): boolean {
    if (mark !== ')' && mark !== ']') {
      if (mark === '[') this.brackets.push(this.depth);
      const opens = mark === '(' || mark === '[';
      tokens.add(opens ? OPEN : mark === '@' ? QUOTE_MARK : sym(SPELLINGS.get(mark) ?? mark), at);
      this.depth += Number(opens);
      return true;
    }
    if (this.depth === 0 && this.dialect === 'lisp70') throw new Fault('this ")" closes nothing', at);
    if (this.depth === 0) return false;
    const outside = mark === ')' ? this.depth - 1 : (this.brackets.pop() ?? 0);
    for (; this.depth > outside; this.depth--) tokens.add(CLOSE, at);
    while ((this.brackets.at(-1) ?? -1) >= this.depth) this.brackets.pop();
    return true;
  }

  private atom(written: string): Value {
    // LISP 1.6's tilde may have ended this integer, or broken it across lines.
    const joined = this.dialect === 'stanford' ? written.replaceAll('~\n', '') : '';
    if (/^[+-]?\d+$/.test(joined)) return integer(BigInt(joined));
    if (this.dialect === 'lisp15' && written === '*T*') return T;
    const spelling = this.dialect === 'lisp70' ? SPELLINGS.get(written) : undefined;
    return sym(spelling ?? written.replace(this.syntax.part, (run, kept) => kept ?? run.toUpperCase()));
  }

  private string(): string | undefined {
    const [first, at] = [this.text[this.offset], this.position()];
    if ((first !== '"' && !CURLY_QUOTES.includes(first)) || this.dialect === 'lisp15') return undefined;
    const written = this.take(first === '"' ? /(?:"[^"]*")+/y : CURLY_STRING);
    if (written === undefined) throw unclosedString(this.text.slice(this.offset), at);
    refuseUndecoded(written, at);
    return written.slice(1, -1).replaceAll('""', '"');
  }

  private number(): Value | undefined {
    const at = this.position();
    NUMBER.lastIndex = this.offset;
    const [text, sign, octal, scale, whole, fraction, exponent] = NUMBER.exec(this.text) ?? [];
    if (text === undefined) return undefined;
    this.offset += text.length;
    let size: number | bigint | Float | undefined;
    if (octal !== undefined) size = integer(BigInt(`0o${octal}`) * 8n ** BigInt(scale));
    else if (fraction === undefined && exponent === undefined && !this.endsAsFloat()) size = integer(BigInt(whole));
    else size = floatFromDecimal(BigInt(whole + (fraction ?? '')), Number(exponent ?? 0) - (fraction?.length ?? 0));
    if (size === undefined) throw new Fault(`${text} is outside the range of a float`, at);
    return sign === '' || sign === '+' ? size : negate(size);
  }

  /** `10.` is a float in LISP 1.5, and an integer in LISP 1.6. */
  private endsAsFloat(): boolean {
    return this.dialect !== 'lisp70' && this.take(FINAL_POINT) !== undefined && this.dialect === 'lisp15';
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.text)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  private position(): Position {
    return this.source.start + this.offset * POSITION_STEP;
  }
}
