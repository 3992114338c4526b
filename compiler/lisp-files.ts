// The statements of files of S-expressions: LISP forms, and the EVALQUOTE pairs of a LISP 1.5 deck.
// The old ways to define a function become DE, DF and DM here, so that a listing shows each function.

import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, itemsOf, listOf, nth, quoted } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import type { Reader } from '../sexpr/reader.js';
import { NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import type { Statement } from './parser.js';

const DEFINERS: ReadonlyMap<Value, Sym> = new Map(
  Object.entries({ EXPR: 'DE', FEXPR: 'DF', MACRO: 'DM' }).map(([kind, definer]) => [sym(kind), sym(definer)]),
);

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
    else if (head === 'DEFINE' && headOf(parts[0]) === 'QUOTE') yield* definitions(nth(parts[0], 1), 'EXPR', at);
    else yield { form: (head === 'DEFPROP' && definition(parts[0], parts[1], parts[2], at)) || read, at };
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
    if (DEFINERS.has(kind)) {
      yield* definitions(args[0] ?? NIL, show(kind), at);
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

function* definitions(pairs: Value, kind: string, where: Position): Generator<Statement> {
  for (const pair of itemsOf(pairs)) {
    const at = (pair instanceof Pair && pair.at) || where;
    const made = itemsOf(pair).length === 2 ? definition(nth(pair, 0), nth(pair, 1), sym(kind), at) : undefined;
    if (made === undefined) throw new Fault(`${show(pair, BRIEF)} is not of the form (name (LAMBDA …))`, at);
    yield { form: made, at };
  }
}

/** An FEXPR's second parameter got the association list. Variables are found without one, so it is NIL. */
function definition(name: Value, lambda: Value, kind: Value, at: Position): Value | undefined {
  const definer = DEFINERS.get(kind);
  if (definer === undefined || !(name instanceof Sym)) return undefined;
  if (definer.name === 'DE' && (lambda instanceof Sym || headOf(lambda) === 'LABEL')) {
    const args = sym('_ARGUMENTS');
    return listOf(
      [definer, name, listOf([form('REST', args)]), form('_APPLY', form('FUNCTION', lambda), args)],
      NIL,
      at,
    );
  }
  if (headOf(lambda) !== 'LAMBDA') return undefined;
  const [, parameters = NIL, ...body] = itemsOf(lambda);
  const [first, second] = itemsOf(parameters);
  if (definer.name !== 'DF' || second === undefined) return listOf([definer, name, parameters, ...body], NIL, at);
  return listOf(
    [definer, name, listOf([first]), listOf([formOf('LAMBDA', [listOf([second]), ...body]), NIL])],
    NIL,
    at,
  );
}
