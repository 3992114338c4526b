// Words the error when the tables refuse a statement. It stands at the furthest token that any rule looked at,
// and says what the rules wanted there. The mistake itself is often earlier, so notes point to what the tokens
// before it suggest: a bracket left open, a misspelt keyword, a missing semicolon or quotation mark.

import type { Engine } from '../rewrite/engine.js';
import { RUNAWAY_STRING, RUNS_PAST_ITS_LINE } from '../sexpr/characters.js';
import { Fault, type Note } from '../sexpr/fault.js';
import { cellAt, itemsOf } from '../sexpr/list.js';
import { describeToken } from '../sexpr/reader.js';
import { END_OF_FILE, isDelimiter, isIdentifier } from '../sexpr/scanner.js';
import { ESCAPED, STARTS_LINE } from '../sexpr/source.js';
import { nearest } from '../sexpr/spelling.js';
import { type Pair, Sym, type Value } from '../sexpr/value.js';

export const AN_OPERATOR = 'an operator';
/** Tokens that could go on with almost any expression, and so tell the reader nothing. */
const CONTINUATIONS: ReadonlySet<string> = new Set(['(', '[', '.', '{', '←', ':', 'MATCHES', 'ALSO', END_OF_FILE.name]);

const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
  ['BEGIN', 'END'],
]);

/** Words that start a construct. Misspelt, they are names, and the error comes some tokens later. */
export const OPENING_WORDS: readonly string[] =
  'BEGIN WHILE UNTIL COLLECT SELECT LAMBDA FUNCTION RETURN EXPR MACRO RULES REQUIRE PRIVATE PUBLIC INTEGER'.split(' ');

export function syntaxError(engine: Engine, start: Pair, preface: string = ''): Fault {
  const before: Pair[] = [];
  let cell = start;
  for (let next = cellAt(cell.cdr); cell.at < engine.furthest && next !== null && next.at <= engine.furthest; ) {
    before.push(cell);
    cell = next;
    next = cell.at < engine.furthest ? cellAt(cell.cdr) : null;
  }
  const wanted = wantedBy(engine);
  const words = wanted.flatMap((what) => (what instanceof Sym ? [what.name] : []));
  const names = [...new Set(wanted.map((what) => (typeof what === 'string' ? what : describeToken(what))))];
  const found = describeToken(cell.car);
  const open = openBrackets(before);
  const word = wordOf(cell);
  const isStray = [...CLOSERS.values()].includes(word) && !open.some((at) => CLOSERS.get(wordOf(at)) === word);
  const closesNothing = isStray && open.every((at) => wordOf(at) === 'BEGIN');
  const meant = isIdentifier(cell.car) ? nearest(word, words) : undefined;
  const message = names.length === 0 ? `${found} cannot stand here` : `expected ${oneOf(names)}, but found ${found}`;
  const ending = meant ? `; did you mean ${meant}?` : closesNothing ? ', which closes nothing' : '';
  const clause = before.slice(before.findLastIndex((token) => wordOf(token) === ';') + 1);
  const cause = meant
    ? undefined
    : (runawayString(clause) ?? misspelling([...clause, cell], words) ?? lostSemicolon(clause, cell));
  const notes = [cause, unclosed(closesNothing ? undefined : open.at(-1), before, words, word)].filter(
    (note) => note !== undefined,
  );
  return new Fault(preface + message + ending, cell.at, notes);
}

/** The tokens and phrases that rules wanted at the furthest point. */
function wantedBy({ expected }: Engine): Value[] {
  const wanted = [...new Set(expected)].flatMap((what) => (typeof what === 'string' ? [what] : itemsOf(what)));
  const afterOperand = wanted.includes(AN_OPERATOR);
  return wanted.filter(
    (what) => what !== AN_OPERATOR && !(afterOperand && what instanceof Sym && CONTINUATIONS.has(what.name)),
  );
}

const MOST_LISTED = 12;

function oneOf(names: readonly string[]): string {
  if (names.length > MOST_LISTED)
    return `${names.slice(0, MOST_LISTED - 1).join(', ')} or one of ${names.length - MOST_LISTED + 1} others`;
  return names.length === 1 ? names[0] : `${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
}

export function wordOf({ car, at }: Pair): string {
  return car instanceof Sym && (at & ESCAPED) === 0 ? car.name : '';
}

/** Follows brackets and blocks through tokens. In quoted data only parentheses count, and in rules a quoted one does not. */
export class Brackets {
  readonly open: Pair[] = [];
  private previous = '';
  private quotedLists = 0;
  /** How many brackets were open where the current rules began. */
  private rulesDepth?: number;

  /** Returns whether the token is code, and not data or an item of a pattern. */
  pass(token: Pair): boolean {
    const { open, previous } = this;
    const word = wordOf(token);
    const isQuoted = previous === "'";
    const inPattern = this.rulesDepth !== undefined && !open.slice(this.rulesDepth).some((at) => wordOf(at) === '[');
    this.previous = isQuoted ? '' : word;
    if (isQuoted && (inPattern || word !== '(') && this.quotedLists === 0) return false;
    if (isQuoted || this.quotedLists > 0) {
      this.quotedLists += Number(word === '(') - Number(word === ')');
      if (word !== '(' && word !== ')') return false;
    }
    if (previous === 'RULES' && word === 'OF') this.rulesDepth = open.length;
    else if (word === ';' && inPattern) this.rulesDepth = undefined;
    else if (CLOSERS.has(word) && !(inPattern && word === 'BEGIN')) open.push(token);
    else if (open.length > 0 && CLOSERS.get(wordOf(open[open.length - 1])) === word && !(inPattern && word === 'END'))
      open.pop();
    return !inPattern || word === ';';
  }
}

function openBrackets(tokens: readonly Pair[]): Pair[] {
  const brackets = new Brackets();
  for (const token of tokens) brackets.pass(token);
  return brackets.open;
}

/** A bracket is pointed out if its closer was wanted, and what came instead could not have gone on inside it. */
function unclosed(
  opener: Pair | undefined,
  before: readonly Pair[],
  wanted: string[],
  found: string,
): Note | undefined {
  const angle = wanted.includes('>') && wanted.includes(',') ? openAngle(before) : undefined;
  if (angle !== undefined) return { message: 'to close this bracket', at: angle.at };
  if (opener === undefined) return undefined;
  const closer = CLOSERS.get(wordOf(opener)) as string;
  const ends = found === END_OF_FILE.name || (found !== closer && [')', ']', '}', '.', 'END'].includes(found));
  if (closer === 'END') return ends ? { message: 'this BEGIN has no END', at: opener.at } : undefined;
  if (wanted.includes(closer)) return { message: 'to close this bracket', at: opener.at };
  return ends ? { message: 'this bracket is still open', at: opener.at } : undefined;
}

function openAngle(tokens: readonly Pair[]): Pair | undefined {
  let depth = 0;
  return tokens.findLast((token) => {
    depth += Number(wordOf(token) === '>') - Number(wordOf(token) === '<');
    return depth < 0;
  });
}

function runawayString(tokens: readonly Pair[]): Note | undefined {
  const string = tokens.find(({ car }) => typeof car === 'string' && RUNS_PAST_ITS_LINE.test(car));
  return string && { message: RUNAWAY_STRING, at: string.at };
}

/** Only the last so many tokens are suspected. */
const LOOK_BACK = 40;

function misspelling(clause: readonly Pair[], wanted: readonly string[]): Note | undefined {
  const tokens = clause.slice(-LOOK_BACK);
  const keywords = [...wanted, ...OPENING_WORDS, 'THEN', 'ELSE'];
  const isOperand = (token: Pair | undefined): boolean =>
    token !== undefined && (!isDelimiter(token.car) || "('<".includes(wordOf(token)));
  for (const [i, token] of tokens.entries()) {
    const word = wordOf(token);
    const isSuspect =
      isIdentifier(token.car) && !keywords.includes(word) && (isOperand(tokens[i + 1]) || i === tokens.length - 2);
    const meant = isSuspect ? nearest(word, keywords) : undefined;
    if (meant !== undefined && !tokens.some((other) => wordOf(other) === meant && other.at > token.at))
      return { message: `${word} was read as a name; did you mean ${meant}?`, at: token.at };
  }
  return undefined;
}

/** Any name can be an infix, so a line that starts with one is taken to go on with the line before. */
function lostSemicolon(clause: readonly Pair[], found: Pair): Note | undefined {
  const [end, first] = clause.slice(-2);
  if (first === undefined || (first.at & STARTS_LINE) === 0 || !isIdentifier(first.car)) return undefined;
  const endsOperand = !isDelimiter(end.car) || ')]>}'.includes(wordOf(end));
  if (!endsOperand || !['←', ')', ',', '[', '.'].includes(wordOf(found))) return undefined;
  return { message: `${first.car.name} was read as an infix; is a ";" missing before it?`, at: first.at };
}
