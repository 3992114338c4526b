// A cursor over tokens, and the reader of S-expressions.

import { codePointOf } from './characters.js';
import { Fault } from './fault.js';
import { negateFloat } from './float.js';
import { Builder, cellAt, listOf } from './list.js';
import { show } from './print.js';
import { END_OF_FILE, isDelimiter, isIdentifier } from './scanner.js';
import { ESCAPED, GLUED } from './source.js';
import { Float, integer, isNumber, NIL, Pair, type Position, QUOTE, Sym, type Value } from './value.js';

const PAST_THE_END: Pair = new Pair(END_OF_FILE, NIL);

export function negate(number: number | bigint | Float): Value {
  return number instanceof Float ? negateFloat(number) : integer(-BigInt(number));
}

/** A token as a message names it. */
export function describeToken(token: Value): string {
  if (token === END_OF_FILE) return 'the end of the file';
  if (!isDelimiter(token)) return show(token, 40);
  const text = show(token);
  return /^[ -~→←↔≠≤≥↑∧∨¬⊗↓]+$/.test(text) ? `"${text}"` : `"${text}" (${codePointOf(text)})`;
}

interface OpenList {
  readonly items: Builder;
  readonly at: Position;
  /** A quote mark waits for one expression; a list waits for its ")". */
  readonly quote: boolean;
  tail?: Value;
  dotted: boolean;
  empty: boolean;
}

export class Reader {
  private previous: Value = NIL;

  constructor(public rest: Value) {}

  get cell(): Pair {
    return cellAt(this.rest) ?? PAST_THE_END;
  }

  /** The spelling of the next token if it is a name or a delimiter, and no `?` made it plain data. */
  get word(): string {
    const { car, at } = this.cell;
    return car instanceof Sym && (at & ESCAPED) === 0 ? car.name : '';
  }

  /** Whether the next token follows the last with no space between. */
  get glued(): boolean {
    return (this.cell.at & GLUED) !== 0;
  }

  next(): Value {
    const { car, cdr } = this.cell;
    this.rest = cdr;
    this.previous = car;
    return car;
  }

  accept(word: string): boolean {
    if (this.word !== word) return false;
    this.next();
    return true;
  }

  expected(what: string): Fault {
    return new Fault(`expected ${what}, but found ${describeToken(this.cell.car)}`, this.cell.at);
  }

  /** Takes the bracket that closes the one at `opened`. */
  close(closer: string, opened: Position): void {
    if (this.accept(closer)) return;
    const isBlock = closer === 'END';
    const fault = this.expected(isBlock ? closer : `"${closer}"`);
    fault.notes.push({ message: isBlock ? 'this BEGIN has no END' : 'to close this bracket', at: opened });
    throw fault;
  }

  /** Whether "-" and a number, written together and apart from any operand, come next. */
  startsNegativeNumber(): boolean {
    if (this.word !== '-' || (this.glued && !isDelimiter(this.previous))) return false;
    const following = cellAt(this.cell.cdr);
    return following !== null && isNumber(following.car) && (following.at & GLUED) !== 0;
  }

  /** One token, or a negative number. */
  atom(): Value {
    if (!this.startsNegativeNumber()) return this.next();
    this.next();
    return negate(this.next() as number | bigint | Float);
  }

  /** Reads with a stack of its own, so that nesting is limited only by memory. */
  expression(): Value {
    const open: OpenList[] = [];
    for (;;) {
      let at = this.cell.at;
      let inner = open.at(-1);
      let value: Value;
      if (
        inner?.tail === undefined &&
        (this.word === '(' || (this.word === "'" && (inner !== undefined || this.startsQuotation())))
      ) {
        open.push({ items: new Builder(), at, quote: this.word === "'", dotted: false, empty: true });
        this.next();
        continue;
      }
      if (inner !== undefined && !inner.quote && (this.word === ')' || inner.tail !== undefined || this.atEnd())) {
        if (inner.dotted && inner.tail === undefined) throw this.expected('an expression after the dot');
        this.close(')', inner.at);
        value = placed(inner.items.finish(inner.tail), inner.at);
        at = inner.at;
        open.pop();
      } else if (this.word === '.' && inner !== undefined && !inner.empty && !inner.dotted && this.startsTail()) {
        this.next();
        inner.dotted = true;
        continue;
      } else if (this.atEnd()) throw this.expected('an S-expression');
      else value = this.atom();
      for (inner = open.at(-1); inner?.quote; inner = open.at(-1)) {
        at = inner.at;
        value = listOf([QUOTE, value], NIL, at);
        open.pop();
      }
      if (inner === undefined) return value;
      if (inner.dotted) inner.tail = value;
      else inner.items.add(value, at);
      inner.empty = false;
    }
  }

  atEnd(): boolean {
    return this.word === END_OF_FILE.name;
  }

  /** Outside a list a quote mark is itself the atom, as in `C EQ ''`, unless a name or a list is written against it. */
  private startsQuotation(): boolean {
    const following = new Reader(this.cell.cdr);
    return following.glued && (following.word === '(' || isIdentifier(following.cell.car));
  }

  /** A dot just before ")" is a full stop, as in `(HOW ARE YOU .)`. */
  private startsTail(): boolean {
    return new Reader(this.cell.cdr).word !== ')';
  }
}

/** A list's first cell stands for the whole list, which starts at its parenthesis. */
function placed(value: Value, at: Position): Value {
  if (value instanceof Pair) value.at = at;
  return value;
}
