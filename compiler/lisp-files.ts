// The statements of files of S-expressions: LISP forms, and the EVALQUOTE pairs of a LISP 1.5 deck.
// A deck's definitions become DEFPROP statements, so that a listing shows each function.

import type { Dialect } from '../sexpr/dialect.js';
import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, itemsOf, listOf, nth, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import type { Reader } from '../sexpr/reader.js';
import { POSITION_STEP, type Source } from '../sexpr/source.js';
import { NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { withFunargs } from './funarg.js';
import type { Notation, Statement } from './parser.js';

const INDICATORS: readonly Value[] = ['EXPR', 'FEXPR', 'MACRO'].map(sym);

/** The cards for the Overlord, which start a packet or set up the machine. The rest of such a card is not LISP. */
const DIRECTIONS: readonly string[] = ['TEST', 'TST', 'SET', 'SETSET', 'DEBUG', 'TAPE', 'SIZE', 'DUMP'];
export const OLD_SPECIAL_FORMS: readonly string[] = ['CSETQ', 'DEFPROP', 'SELECT'];

/** Files at Stanford often had no extension, but these starts can only be LISP's. */
const LISP_START: RegExp =
  /^(?:\s|[;~].*\n)*\(\s*(?:DEFPROP|DE|DF|DM|SETQ|DECLARE|SPECIAL|PROGN?|LAP|COMMENT|PRINT|PUTPROP|INC|DSKIN)\s/i;

export function isInSExpressions({ text }: Source, notation: Notation, dialect: Dialect): boolean {
  return notation === 'lisp' || dialect === 'lisp15' || (dialect === 'stanford' && LISP_START.test(text));
}

export function* lispStatements(reader: Reader): Generator<Statement> {
  while (!reader.atEnd()) {
    const { at } = reader.cell;
    const read = nextExpression(reader);
    const parts = read instanceof Pair ? itemsOf(read.cdr) : [];
    const head = headOf(read);
    if (head === 'COMMENT') continue;
    if (head === 'LAP' && parts[1] instanceof Sym) yield { form: lapFunction(read, reader), at };
    else if (head === 'SPECIAL' || head === 'DECLARE')
      yield { form: formOf('DECLARE', (head === 'SPECIAL' ? [read] : parts).flatMap(oneByOne)), at };
    else yield { form: read, at };
  }
}

/** Each pair's value is printed. `evaluates` tells the functions that take their arguments as forms. */
export function* deckStatements(
  reader: Reader,
  source: Source,
  evaluates: (name: Sym) => boolean,
): Generator<Statement> {
  while (!reader.atEnd() && reader.word !== 'FIN') {
    if (reader.accept('STOP')) continue;
    const { at } = reader.cell;
    const isDirection = DIRECTIONS.includes(reader.word);
    const callee = withFunargs(reader.expression());
    if (reader.word !== '(' && reader.word !== 'NIL') {
      if (!isDirection) throw reader.expected(`a list of arguments for ${show(callee, 40)}`);
      skipCard(reader, source, at);
      continue;
    }
    const args = itemsOf(reader.expression());
    const takesForms = callee instanceof Sym && evaluates(callee);
    const kind = callee === sym('DEFINE') ? sym('EXPR') : callee === sym('DEFLIST') ? args[1] : NIL;
    let call = listOf([callee, ...(takesForms ? args : args.map(quoted))], NIL, at);
    if (INDICATORS.includes(kind)) {
      yield* definitions(args[0] ?? NIL, kind, at);
      call = quoted(listOf(itemsOf(args[0] ?? NIL).map((pair) => nth(pair, 0))));
    }
    yield { form: listOf([sym('_PRINT'), call], NIL, at), at };
  }
}

/** `(LAP name SUBR)` is followed by its instructions and labels, and then NIL. */
export function lapFunction(heading: Value, reader: Reader): Value {
  const code: Value[] = [];
  const { at } = heading as Pair;
  for (;;) {
    if (reader.atEnd()) throw new Fault('the instructions after this have no NIL to end them', at);
    const item = reader.expression();
    if (item === NIL) return listOf([sym('_INLINE'), heading, ...code], NIL, at);
    code.push(item);
  }
}

function skipCard(reader: Reader, { text, start }: Source, at: Position): void {
  const end = `${text}\n`.indexOf('\n', (at - start) / POSITION_STEP);
  while (!reader.atEnd() && reader.cell.at < start + end * POSITION_STEP) reader.next();
}

function nextExpression(reader: Reader): Value {
  return reader.accept("'") ? quoted(nextExpression(reader)) : reader.expression();
}

/** `(SPECIAL A B)` is a declaration for each name. Advice to another compiler, such as `(*FEXPR F)`, is dropped. */
function oneByOne(declaration: Value): Value[] {
  const kind = headOf(declaration);
  if (kind === '') return [declaration];
  const isKnown = ['SPECIAL', 'PUBLIC', 'PRIVATE', 'INTEGER', 'REAL'].includes(kind);
  return isKnown ? itemsOf((declaration as Pair).cdr).map((name) => form(kind, name)) : [];
}

function* definitions(pairs: Value, indicator: Value, where: Position): Generator<Statement> {
  for (const pair of itemsOf(pairs)) {
    const at = (pair instanceof Pair && pair.at) || where;
    const [name, body, ...others] = itemsOf(pair);
    const isFunction = body instanceof Sym || ['LAMBDA', 'LABEL'].includes(headOf(body ?? NIL));
    if (!(name instanceof Sym && isFunction) || others.length > 0)
      throw new Fault(`${show(pair, BRIEF)} is not of the form (name (LAMBDA …))`, at);
    yield { form: listOf([sym('DEFPROP'), name, withFunargs(body), indicator], NIL, at), at };
  }
}
