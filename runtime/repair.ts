// Takes a mistake out of a text so that checking can go on. The faulty part is overwritten with blanks, which
// keeps everything else in its place.

import { Brackets, wordOf } from '../compiler/syntax-error.js';
import { cellAt } from '../sexpr/list.js';
import { END_OF_FILE } from '../sexpr/scanner.js';
import { POSITION_STEP, type Source } from '../sexpr/source.js';
import type { Pair, Position, Value } from '../sexpr/value.js';

export class Draft {
  private text: string;

  constructor(private readonly source: Source) {
    this.text = source.text;
  }

  /** The text as it now stands, from a position on. */
  from(at: Position): Source {
    const offset = this.offsetOf(at);
    return { name: this.source.name, text: this.text.slice(offset), start: this.source.start + offset * POSITION_STEP };
  }

  /** The next line that starts with a parenthesis. */
  nextForm(after: Position): Position {
    const found = this.text.indexOf('\n(', this.offsetOf(after));
    return this.source.start + (found < 0 ? this.text.length : found + 1) * POSITION_STEP;
  }

  /** Takes out what the scanner refused: a string to the end of its line, a comment to the end of the text, or a word. */
  dropToken(at: Position): void {
    const start = this.offsetOf(at);
    const [refused] = /^(?:["“”„].*?(?=\)*;? *$)|(?:%|COMMENT)[\s\S]*|\d[\w.+-]*|[\s\S])/im.exec(
      this.text.slice(start),
    ) ?? [''];
    this.overwrite(start, start + refused.length, /^["“”„\d]/.test(refused) ? '0' : '');
  }

  /**
   * Takes out the rule, or else the innermost statement, that holds the position `at`, but for the blocks in it.
   * `tokens` start a statement of the top level. Returns whether that changed anything.
   */
  dropStatement(tokens: Value, at: Position): boolean {
    const before = this.text;
    const brackets = new Brackets();
    /** The tokens so far of the statement at each level of blocks. */
    const statements: Pair[][] = [[]];
    let cell = cellAt(tokens) as Pair;
    for (; cell.at < at && cell.car !== END_OF_FILE; cell = cellAt(cell.cdr) as Pair) {
      const blocks = statements.length - 1;
      const isPlain = brackets.pass(cell);
      const word = isPlain ? wordOf(cell) : '';
      if (word === 'END' && blocks > 0) statements.pop();
      const statement = statements[statements.length - 1];
      statement.push(cell);
      if (word === 'BEGIN') statements.push([]);
      else if (word === ';' && !endsHeading(statement)) statement.length = 0;
    }
    const statement = statements[statements.length - 1];
    if (!this.dropRule(statement, cell)) this.dropRest(statement[0] ?? cell, cell, statements.length > 1);
    return this.text !== before;
  }

  private dropRule(statement: readonly Pair[], faulty: Pair): boolean {
    const equals = statement.findIndex((token) => wordOf(token) === '=');
    if (equals < 0 || wordOf(statement[0]) !== 'RULES') return false;
    let [start, squares, isQuoted] = [cellAt(statement[equals].cdr) as Pair, 0, false];
    for (let cell = start; ; cell = cellAt(cell.cdr) as Pair) {
      const word: string = isQuoted ? '' : wordOf(cell);
      isQuoted = word === "'" && squares === 0;
      squares = Math.max(0, squares + Number(word === '[') - Number(word === ']'));
      const isLast = word === ';' || cell.car === END_OF_FILE;
      if (!isLast && (word !== ',' || squares > 0)) continue;
      if (cell.at < faulty.at) start = cellAt(cell.cdr) as Pair;
      else {
        this.overwrite(this.offsetOf(start.at), this.offsetOf(cell.at) + Number(!isLast));
        return start !== cell || !isLast;
      }
    }
  }

  private dropRest(first: Pair, faulty: Pair, inBlock: boolean): void {
    const brackets = new Brackets();
    let [from, blocks, filler] = [this.offsetOf(first.at), 0, ''];
    for (let cell = first; ; cell = cellAt(cell.cdr) as Pair) {
      const word = brackets.pass(cell) ? wordOf(cell) : '';
      const offset = this.offsetOf(cell.at);
      const isEnd = word === ';' || (word === 'END' && inBlock);
      if (cell.car === END_OF_FILE || (blocks === 0 && isEnd && cell.at >= faulty.at)) {
        if (blocks === 0) this.overwrite(from, offset, filler);
        return;
      }
      if (word === 'BEGIN' && cell.at > faulty.at && blocks++ === 0) this.overwrite(from, offset, filler);
      else if (word === 'END' && blocks > 0 && --blocks === 0) [from, filler] = [offset + 'END'.length, ';'];
    }
  }

  private overwrite(from: number, to: number, filler: string = ''): void {
    const blanks = this.text.slice(from, to).replace(/[^\n]/g, ' ');
    if (to > from) this.text = this.text.slice(0, from) + filler + blanks.slice(filler.length) + this.text.slice(to);
  }

  private offsetOf(at: Position): number {
    return Math.floor((at - this.source.start) / POSITION_STEP);
  }
}

/** Whether the semicolon at the end is the one in `EXPR F(X);` or `LAMBDA (X);`, which a body follows. */
function endsHeading(tokens: readonly Pair[]): boolean {
  const opening = tokens.findLastIndex((token) => wordOf(token) === '(');
  const wordAt = (index: number): string => (index < 0 ? '' : wordOf(tokens[index]));
  const isHeading = wordAt(opening - 1) === 'LAMBDA' || /^(?:[FL]?EXPR|MACRO)$/.test(wordAt(opening - 2));
  return isHeading && tokens.findIndex((token, i) => i > opening && wordOf(token) === ')') === tokens.length - 2;
}
