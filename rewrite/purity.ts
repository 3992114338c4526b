// Which side-conditions need no choice point around them: those that cannot choose, fail or change anything.
// The program's own functions and tables are looked into. Each name is noted as consulted on the way,
// so the code is made again if one of them changes.

import { headOf, itemsOf } from '../sexpr/list.js';
import { Pair, Sym, type Value } from '../sexpr/value.js';
import type { Analysis } from './analysis.js';
import { allItems, type Item } from './rule.js';
import { Table } from './table.js';

const PURE_BUILT_INS = new RegExp(
  `^_?(${`AND OR NOT NULL ATOM CONSP LISTP SYMBOLP STRINGP NUMBERP FIXP FLOATP ZEROP MINUSP C[AD]+R CONS LIST APPEND
  REVERSE LENGTH LAST MEMBER MEMQ ASSOC GET INDEX N?EQ N?EQUAL LESSP GREATERP [LG]EQUAL PLUS DIFFERENCE TIMES QUOTIENT
  REMAINDER POWER MINUS ADD1 SUB1 ABS MAX MIN ERROR`.replace(/\s+/g, '|')})$`,
);

export function isPure(analysis: Analysis, expression: Value): boolean {
  const { program } = analysis.registry;
  /** A name that is being looked into counts as pure: if it is not, the whole answer is no. */
  const seen = new Set<Sym>();

  const isPureForm = (form: Value): boolean => {
    if (!(form instanceof Pair) || headOf(form) === 'QUOTE') return true;
    const parts = itemsOf(form.cdr);
    if (headOf(form) === 'COND') return parts.every((clause) => itemsOf(clause).every(isPureForm));
    return form.car instanceof Sym && isPureName(form.car) && parts.every(isPureForm);
  };

  const isPureItem = (item: Item): boolean => {
    if (item.kind === 'call') return isPureName(item.name);
    return 'expression' in item ? isPureForm(item.expression.form) : item.kind !== 'stream';
  };

  const isPureName = (name: Sym): boolean => {
    if (seen.has(name)) return true;
    seen.add(name);
    const callee = analysis.calleeOf(name, undefined);
    if (callee instanceof Table) {
      if (callee.builtIn) return false;
      return analysis.rulesOf(callee.whole).every(({ dec, rec }) => allItems([...dec, ...rec]).every(isPureItem));
    }
    if (!program.defines(name)) return PURE_BUILT_INS.test(name.name);
    const body = program.bodyOf?.(name);
    return body !== undefined && itemsOf(body).every(isPureForm);
  };

  return isPureForm(expression);
}
