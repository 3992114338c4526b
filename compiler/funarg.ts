// LISP 1.5's FUNCTION. Variables are dynamic there, but a function that is passed with FUNCTION takes along the
// bindings of the place where it was written. Here it keeps their values, and binds them again when it is called.

import { form, formOf, headOf, inPlaceOf, itemsOf, listOf, nth, symbolsIn } from '../sexpr/list.js';
import { NIL, Pair, Sym, type Value } from '../sexpr/value.js';

/** `bound` are the variables of the LAMBDAs and PROGs around the form. */
export function withFunargs(expression: Value, bound: readonly Value[] = []): Value {
  const head = headOf(expression);
  if (!(expression instanceof Pair) || head === 'QUOTE') return expression;
  const inner = head === 'LAMBDA' || head === 'PROG' ? [...bound, ...itemsOf(nth(expression, 1))] : bound;
  for (let cell: Value = expression; cell instanceof Pair; cell = cell.cdr) cell.car = withFunargs(cell.car, inner);
  const isFunarg = head === 'FUNCTION' && headOf(nth(expression, 1)) === 'LAMBDA';
  return isFunarg ? closed(expression, bound) : expression;
}

/** A variable that the function assigns is left alone, so that the assignment reaches its owner. */
function closed(expression: Pair, bound: readonly Value[]): Value {
  const [, parameters = NIL, ...body] = itemsOf(nth(expression, 1));
  const isKept = (name: Sym): boolean =>
    bound.includes(name) && !itemsOf(parameters).includes(name) && !assigns(expression, name);
  const names = [...symbolsIn(listOf(body))].filter(isKept);
  if (names.length === 0) return expression;
  const saved = names.map(({ name }) => new Sym(name));
  const rebinding = listOf([formOf('LAMBDA', [listOf(names), ...body]), ...saved]);
  const maker = form('LAMBDA', listOf(saved), form('LAMBDA', parameters, rebinding));
  return inPlaceOf(expression, new Pair(maker, listOf(names)));
}

function assigns(expression: Value, name: Sym): boolean {
  if (headOf(expression) === 'SETQ' && nth(expression, 1) === name) return true;
  return itemsOf(expression).some((part) => assigns(part, name));
}
