// In `(:H ::T) [T] → …` the T between the brackets is the rule's variable, but the T that an IF there is translated
// with is still the constant. So the variable gets another name wherever the rule's own text has it.

import { cellAt, headOf, itemsOf, nth } from '../sexpr/list.js';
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
  const parts = partsOf(rule as Pair);
  const isVariable = (part: Pair): boolean => VARIABLES.includes(headOf(part)) && itemsOf(part).at(-1) === T;
  const isExpression = (part: Pair): boolean => headOf(part) === 'IF' || headOf(part) === 'VALUE';
  const dec = nth(rule, 1);
  const bound = Math.min(...(dec instanceof Pair ? partsOf(dec) : []).filter(isVariable).map(({ at }) => at));
  if (!parts.some((part) => isExpression(part) && part.at > bound)) return rule;
  for (const part of parts) {
    const isWhole = (isExpression(part) || isVariable(part)) && part.at >= bound;
    for (let cell: Value = part; cell instanceof Pair; cell = cell.cdr)
      if (cell.car === T && (isWhole || (written.has(cell.at) && cell.at > bound))) cell.car = RENAMED;
  }
  return rule;
}

/** The lists in a rule, but for literals and quotations. */
function partsOf(rule: Pair): Pair[] {
  const parts = [rule];
  for (const part of parts) {
    for (let cell: Value = part; cell instanceof Pair; cell = cell.cdr)
      if (cell.car instanceof Pair && !['QUOTE', 'LITERAL'].includes(headOf(cell.car))) parts.push(cell.car);
  }
  return parts;
}
