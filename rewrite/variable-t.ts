// In `(:H ::T) [T] → …` the T between the brackets is the rule's variable, but the T that an IF there is translated
// with is still the constant. So the variable gets another name wherever the rule's own text has it.

import { cellAt, headOf, itemsOf, listsIn, nth } from '../sexpr/list.js';
import { Pair, type Position, type Sym, sym, T, type Value } from '../sexpr/value.js';

const RENAMED: Sym = sym('_T');
const VARIABLES: readonly string[] = ['COLON', 'SEGMENT', 'MARKED'];

/** Changes the encoded `rule`, whose tokens run from `first` up to position `end`. */
export function withVariableT(rule: Value, first: Pair, end: Position): Value {
  const written = new Set<Position>();
  for (let cell: Pair | null = first, before = first; cell !== null && cell.at < end; cell = cellAt(cell.cdr)) {
    if (cell.car === T) written.add(cell.at);
    if (cell.car === T && (before.car === sym(':') || before.car === sym('::'))) written.add(before.at);
    before = cell;
  }
  if (written.size === 0) return rule;
  const parts = openListsIn(rule);
  const isVariable = (part: Pair): boolean => VARIABLES.includes(headOf(part)) && itemsOf(part).at(-1) === T;
  const isExpression = (part: Pair): boolean => headOf(part) === 'IF' || headOf(part) === 'VALUE';
  const bindings = openListsIn(nth(rule, 1)).filter(isVariable);
  const bound = Math.min(...bindings.map(({ at }) => at));
  if (!parts.some((part) => isExpression(part) && part.at > bound)) return rule;
  for (const part of parts) {
    const isWhole = (isExpression(part) || isVariable(part)) && part.at >= bound;
    for (let cell: Value = part; cell instanceof Pair; cell = cell.cdr)
      if (cell.car === T && (isWhole || (written.has(cell.at) && cell.at > bound))) cell.car = RENAMED;
  }
  return rule;
}

/** The lists in a rule, but for literals and quotations. */
function openListsIn(rule: Value): Pair[] {
  const isClosed = (part: Pair): boolean => part !== rule && ['QUOTE', 'LITERAL'].includes(headOf(part));
  return listsIn(rule, isClosed).filter((part) => !isClosed(part));
}
