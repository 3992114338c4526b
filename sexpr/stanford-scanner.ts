// MLISP as it was written at Stanford. `!` and `:` may be letters, every character beyond ASCII is a token by
// itself, and DEFINE makes one token stand for another. Quoted data has no aliases, so this follows quotation.

import { isDelimiter, Scanner } from './scanner.js';
import type { Source } from './source.js';
import { Marked, Sym, sym, type Value } from './value.js';

const NAME: RegExp = /(?:[A-Za-z_!]|\?.)(?:[\w!]|\?.|:(?=[\w!,)]))*/sy;
const NAME_WITHOUT_COLON: RegExp = /(?:[A-Za-z_!]|\?.)(?:[\w!]|\?.)*/sy;
const QUOTED_NAME: RegExp = /(?:[A-Za-z_!:]|\?.)(?:[\w!:]|\?.)*/sy;
const SPECIAL_CHARACTER: RegExp = /←⊗|→→|[^\0-~]/uy;
/** Later systems wrote a colon after these, and had only `_` for the arrow. */
const LATER_SPELLING: RegExp = /(?:DO|COLLECT):|_(?![\w!?])/iy;
const LET_HEADING: RegExp = /[^()]*\)\s*\w*\s*=\s*[{(]/y;
const ANOTHER_PROGRAM: RegExp = /\s*BEGIN\b/iy;

/** These are forms here, but were free names in MLISP. */
const DEFINING_A_FORM: RegExp = /\b(?:[FL]?EXPR|MACRO)\s+(RULES|DECLARE|REQUIRE|PROGN|DE|DF|DM|SELECTQ?)\s*\(/gi;

/** A program that defines a function with a form's name gets a name of its own that looks the same. */
export function scanStanford(source: Source, aliases: Map<Value, Value>): Value {
  for (const [, written] of source.text.matchAll(DEFINING_A_FORM)) {
    const name = sym(written.toUpperCase());
    if (!aliases.has(name)) aliases.set(name, new Sym(name.name));
  }
  return new StanfordScanner(source, aliases).rest();
}

class StanfordScanner extends Scanner {
  /** The words of the last two tokens that were not quoted. */
  private recent: [string, string] = ['', ''];
  private reading: 'code' | 'quotation' | 'definitions' | 'pattern' = 'code';
  /** How many of each bracket are open; parentheses are counted only in a quotation. */
  private readonly open = { parentheses: 0, angles: 0, squares: 0 };

  constructor(
    source: Source,
    private readonly aliases: ReadonlyMap<Value, Value>,
  ) {
    super(source);
  }

  protected override token(): Value {
    if (this.reading === 'quotation') return this.quotedToken();
    const first = this.text[this.offset];
    const written = this.reading === 'pattern' ? super.token() : this.codeToken();
    const token = this.reading === 'code' ? (this.aliases.get(written) ?? written) : written;
    this.follow(token instanceof Sym && first !== '?' ? token.name : '');
    // Written as a name, a sign is one, and must not be taken for a delimiter.
    const isSignAsName = this.reading === 'code' && token === written && '!?'.includes(first) && isDelimiter(token);
    return isSignAsName ? new Marked(sym('IDENTIFIER'), token) : token;
  }

  protected override startsComment(): boolean {
    return this.reading !== 'quotation' && super.startsComment();
  }

  private quotedToken(): Value {
    const isQuoteMark = this.open.parentheses > 0 && this.take(/@/y) !== undefined;
    const first = this.text[this.offset];
    const token = isQuoteMark ? sym("'") : (this.name(QUOTED_NAME) ?? this.character() ?? super.token());
    if (!isQuoteMark) this.open.parentheses += Number(first === '(') - Number(first === ')');
    if (this.open.parentheses <= 0) this.reading = 'code';
    return token;
  }

  private codeToken(): Value {
    const later = this.take(LATER_SPELLING)?.toUpperCase();
    if (later !== undefined) return sym(later === '_' ? '←' : later.slice(0, -1));
    if (this.open.angles > 0 && this.take(/>/y) !== undefined) return sym('>');
    const colonSeparates = this.open.squares > 0 || this.recent[1] === 'FROM';
    return this.name(colonSeparates ? NAME_WITHOUT_COLON : NAME) ?? this.character() ?? super.token();
  }

  private name(pattern: RegExp): Sym | undefined {
    const name = this.take(pattern)?.replace(/\?(.)|[^?]+/gs, (run, kept) => kept ?? run.toUpperCase());
    return name === undefined ? undefined : sym(name);
  }

  private character(): Sym | undefined {
    const character = this.take(SPECIAL_CHARACTER);
    return character === undefined ? undefined : sym(character);
  }

  private follow(word: string): void {
    const { open, reading } = this;
    const [earlier, last] = this.recent;
    this.recent = [last, word];
    if (reading === 'pattern') this.reading = last !== "'" && (word === 'MEAN' || word === ';') ? 'code' : reading;
    else if (reading === 'definitions' && (last !== 'DEFINE' || (word !== "'" && word !== '('))) {
      if (word === ';' && last !== 'DEFINE' && last !== ',') this.reading = 'code';
    } else if (word === "'") {
      this.reading = 'quotation';
      open.parentheses = 0;
    } else if (word === 'DEFINE') this.reading = 'definitions';
    else if (word === '(') this.reading = earlier === 'LET' && this.comesNext(LET_HEADING) ? 'pattern' : 'code';
    else if (word === '.' && last === 'END') this.skipNotes();
    else {
      open.angles = word === ';' ? 0 : open.angles + Number(word === '<') - Number(word === '>');
      open.squares += Number(word === '[') - Number(word === ']');
    }
  }

  /** MLISP read no further than the full stop, so people kept notes after it. */
  private skipNotes(): void {
    if (!this.comesNext(ANOTHER_PROGRAM)) this.offset = this.text.length;
  }

  private comesNext(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    return pattern.test(this.text);
  }
}
