// Reads rule notation into its LISP encoding, which is what tables are declared with, what an
// ordering function is shown, and what a running program lists and adds:
//
//   RULES OF F = :X (A ...) → <G :X>     (RULES F SPECIFICITY
//                                           (RULE ((COLON X) (LIST (LITERAL A) (ELLIPSIS))) → ((CALL G (COLON X)))))

import { Fault } from '../sexpr/fault.js';
import { listOf } from '../sexpr/list.js';
import { describeToken, Reader } from '../sexpr/reader.js';
import { isDelimiter, isIdentifier } from '../sexpr/scanner.js';
import { NIL, Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { withVariableT } from './variable-t.js';

/** Reads the expression between square brackets, leaving the reader at the closing one. */
export type ReadExpression = (reader: Reader) => Value;

type Side = 'dec' | 'rec';

const ARROWS: readonly string[] = ['→', '→→', '↔'];
const ENDS_A_SEQUENCE: ReadonlySet<string> = new Set([...ARROWS, ',', ';', ')', '}', '>', '∨', '_EOF_']);

/** Far above any pattern that a person writes, and low enough for every pass that recurs on patterns. */
export const DEEPEST_PATTERN = 250;

export class NotationReader extends Reader {
  private depth = 0;

  constructor(
    tokens: Value,
    private readonly readExpression: ReadExpression,
  ) {
    super(tokens);
  }

  /** What follows RULES OF: `(RULES name order rule …)` or `(RULES_ALSO name rule …)`. */
  declaration(): Value {
    const at = this.cell.at;
    const name = this.name('the name of a table');
    const head = this.accept('ALSO')
      ? [sym('RULES_ALSO'), name]
      : [sym('RULES'), name, this.accept('BY') ? this.name('an ordering') : sym('SPECIFICITY')];
    if (!this.accept('=')) throw this.expected('"="');
    const rules: Value[] = [];
    while (this.word !== ';' && !this.atEnd()) {
      rules.push(this.rule());
      if (!this.accept(',')) break;
    }
    return listOf([...head, ...rules], NIL, at);
  }

  rule(): Value {
    const start = this.cell;
    const { at } = start;
    const dec = this.sequence('dec');
    if (!ARROWS.includes(this.word)) throw this.expected('"→"');
    const arrow = this.next();
    const rec = this.sequence('rec', 'END');
    if (ARROWS.includes(this.word)) {
      throw new Fault('this rule has a second arrow; is a comma missing before it?', this.cell.at);
    }
    return withVariableT(listOf([sym('RULE'), dec, arrow, rec], NIL, at), start, this.cell.at);
  }

  /** What follows "{" in an expression or a REC: `(BRACES item …)`, or `(STREAM table item …)` with "@". */
  braces(opened: Position): Value {
    const items = this.sequence('rec');
    this.close('}', opened);
    if (!this.accept('@')) return node('BRACES', [], opened, items);
    let table: Value = this.name('the name of a table');
    const inner = this.cell.at;
    if (table === sym('INVERSE') && this.accept('(')) {
      table = listOf([table, this.name('the name of a table')]);
      this.close(')', inner);
    }
    return node('STREAM', [table], opened, items);
  }

  item(side: Side): Value {
    const at = this.cell.at;
    if (++this.depth > DEEPEST_PATTERN) throw new Fault(`this pattern nests more than ${DEEPEST_PATTERN} deep`, at);
    const item = this.anyItem(side, at);
    this.depth--;
    return item;
  }

  private anyItem(side: Side, at: Position): Value {
    if (this.accept("'"))
      return node('LITERAL', [this.atEnd() ? this.name('a token') : this.atom(), sym('QUOTED')], at);
    if (this.accept(':')) return node('COLON', [this.name('the name of a variable')], at);
    if (this.accept('::')) return node('SEGMENT', [this.name('the name of a segment')], at);
    if (this.accept('...')) return node('ELLIPSIS', [], at);
    if (this.accept('(')) return node('LIST', [], at, this.closed(side, ')', at));
    if (this.accept('<')) return this.call(side, at);
    if (this.accept('[')) return this.evaluation(side, at);
    if (this.accept('{')) return side === 'rec' ? this.braces(at) : this.compound(at);
    if (this.word !== '' && isDelimiter(this.cell.car) && !this.startsNegativeNumber()) {
      const token = describeToken(this.cell.car);
      throw new Fault(`${token} cannot stand here in a pattern; write '${this.word} to mean the token itself`, at);
    }
    if (this.atEnd()) throw this.expected('a pattern');
    return node('LITERAL', [this.atom()], at);
  }

  /** A REC that a block's END follows needs no semicolon, so END may end it. */
  private sequence(side: Side, closingWord?: string): Value {
    const items: Value[] = [];
    while (!ENDS_A_SEQUENCE.has(this.word)) {
      if (this.word === closingWord && items.length > 0 && this.endsBlock()) break;
      items.push(this.item(side));
    }
    return listOf(items);
  }

  private endsBlock(): boolean {
    return ['.', '_EOF_'].includes(new Reader(this.cell.cdr).word);
  }

  private closed(side: Side, closer: string, opened: Position): Value {
    const items = this.sequence(side);
    this.close(closer, opened);
    return items;
  }

  private call(side: Side, at: Position): Value {
    const name = this.name('the name of a table or function');
    const args = this.closed('rec', '>', at);
    if (side === 'rec' && args === NIL && this.glued && this.accept(':')) {
      return node('MARKED', [name, this.name('the name of a variable')], at);
    }
    return node('CALL', [name], at, args);
  }

  private evaluation(side: Side, at: Position): Value {
    const kind = side === 'rec' || this.accept('=') ? 'VALUE' : 'IF';
    const expression = this.readExpression(this);
    this.close(']', at);
    return node(kind, [expression], at);
  }

  private compound(at: Position): Value {
    const kind = this.word;
    if (!['ALT', 'AND', 'NOT', 'AHEAD', 'BEHIND', 'OPT', 'REP', 'RECORD'].includes(kind)) {
      throw this.expected('ALT, AND, NOT, AHEAD, BEHIND, OPT, REP or RECORD');
    }
    this.next();
    if (kind === 'REP') return this.repetition(at);
    if (kind !== 'ALT' && kind !== 'AND') return node(kind, [], at, this.closed('dec', '}', at));
    const branches = [this.sequence('dec')];
    while (this.accept('∨')) branches.push(this.sequence('dec'));
    this.close('}', at);
    return node(kind, branches, at);
  }

  private repetition(at: Position): Value {
    const least = this.count('the least number of repetitions');
    const most = this.word === 'M' ? this.next() : this.count('the greatest number of repetitions, or M');
    const opened = this.cell.at;
    if (!this.accept('{')) throw this.expected('"{"');
    return node('REP', [least, most, this.closed('dec', '}', opened), this.closed('dec', '}', at)], at);
  }

  private count(what: string): Value {
    if (typeof this.cell.car !== 'number') throw this.expected(what);
    return this.next();
  }

  private name(what: string): Sym {
    if (!isIdentifier(this.cell.car)) throw this.expected(what);
    return this.next() as Sym;
  }
}

function node(kind: string, parts: Value[], at: Position, tail: Value = NIL): Value {
  return new Pair(sym(kind), listOf(parts, tail, at), at);
}
