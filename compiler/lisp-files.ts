// The statements of files of S-expressions: LISP forms, and the EVALQUOTE pairs of a LISP 1.5 deck.
// A deck's definitions become DEFPROP statements, so that a listing shows each function.

import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, itemsOf, listOf, nth, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import type { Reader } from '../sexpr/reader.js';
import { NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import type { Statement } from './parser.js';

const INDICATORS: readonly Value[] = ['EXPR', 'FEXPR', 'MACRO'].map(sym);

/** Whether a file with no telling name starts as only S-expressions do. */
export function looksLikeLisp(text: string): boolean {
  return /^(?:\s|[;~].*\n)*\(\s*(?:DEFPROP|DE|DF|DM|SETQ|DECLARE|SPECIAL|PROGN?|LAP|COMMENT)\s/i.test(text);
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
export function* deckStatements(reader: Reader, evaluates: (name: Sym) => boolean): Generator<Statement> {
  while (!reader.atEnd() && reader.word !== 'FIN') {
    if (reader.accept('STOP')) continue;
    const { at } = reader.cell;
    const callee = reader.expression();
    if (reader.word !== '(' && reader.word !== 'NIL')
      throw reader.expected(`a list of arguments for ${show(callee, 40)}`);
    const args = itemsOf(reader.expression());
    const kind = callee === sym('DEFINE') ? sym('EXPR') : callee === sym('DEFLIST') ? args[1] : NIL;
    let call = listOf([callee, ...(callee instanceof Sym && evaluates(callee) ? args : args.map(quoted))], NIL, at);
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
    yield { form: listOf([sym('DEFPROP'), name, body, indicator], NIL, at), at };
  }
}
