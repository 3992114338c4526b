// MLISP2's declarations as LISP forms. The parser writes them well, but a macro or EVAL may write anything, so
// their shape is checked before it is trusted.

import type { Statement } from '../../compiler/parser.js';
import { Fault } from '../../sexpr/fault.js';
import { headOf, itemsOf } from '../../sexpr/list.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { NIL, Pair, Sym, type Value } from '../../sexpr/value.js';

type Shape = (value: Value) => boolean;

const anything: Shape = () => true;
const name: Shape = (value) => value instanceof Sym;

/** A list that starts with items of these shapes, and has any number of the last shape after them. */
function listWith(first: readonly Shape[], others: Shape = anything): Shape {
  return (value) => {
    const items = itemsOf(value);
    const isList = value === NIL || value instanceof Pair;
    return isList && items.length >= first.length && items.every((item, i) => (first[i] ?? others)(item));
  };
}

const names: Shape = listWith([], name);
const item: Shape = (value) => ITEMS.get(headOf(value))?.(value) === true;
const pattern: Shape = listWith([], item);

const ITEMS: ReadonlyMap<string, Shape> = new Map([
  ['LITERAL', listWith([name, anything])],
  ['NONTERMINAL', listWith([name, name])],
  ['INLINE', listWith([name, anything])],
  ['UNSCANNED', listWith([name, item])],
  ['REQUIRED', listWith([name, item])],
  ['OPT', listWith([name, pattern])],
  ['ALT', listWith([name], pattern)],
  ['REP', listWith([name, anything, anything, pattern, pattern])],
  ['WHOLE_REP', listWith([name, anything, anything, pattern, pattern])],
]);

const DECLARATIONS: ReadonlyMap<string, Shape> = new Map([
  ['_LET', listWith([name, name, listWith([]), names, pattern, anything])],
  ['_OPERATORS', listWith([name], listWith([name, name, names, listWith([])]))],
  ['_INLINE', listWith([name, anything])],
  ['_RECOMPILE', listWith([name, names, anything])],
]);

export function checkShape({ form, at }: Statement): void {
  if (DECLARATIONS.get(headOf(form))?.(form) === false)
    throw new Fault(`${show(form, BRIEF)} is not a well-formed ${headOf(form)}`, at);
}
