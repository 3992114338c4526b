// DEFINE: new operators, binding powers and aliases. A clause is (name kind alias powers); see mlisp2.l70.

import { Fault } from '../sexpr/fault.js';
import { itemsOf } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { describeToken } from '../sexpr/reader.js';
import { type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { ANY_FUNCTION, type Operators, TIGHTEST } from './operators.js';

/** Without these there would be no way to write a call or a list. */
const BRACKETS: readonly string[] = ['(', ')', '[', ']', '{', '}', '←'];

export function defineOperators(operators: Operators, clauses: readonly Value[], at: Position): void {
  for (const clause of clauses) {
    const [name, kind, aliases, powers] = itemsOf(clause) as [Sym, Sym, Value, Value];
    const [alias] = itemsOf(aliases) as [Sym?];
    const [first, second] = itemsOf(powers).map((power) => bindingPower(power, at));
    // In MLISP an alias stands for its name everywhere; in MLISP2 it is one more operator.
    const substitutes = operators.dialect === 'stanford';
    if (!substitutes) check(operators, name, alias, at);
    if (substitutes && alias !== undefined) operators.aliases.set(alias, operators.aliases.get(name) ?? name);
    if (substitutes && kind === sym('ALIAS')) continue;
    const tokens = alias === undefined || substitutes ? [name] : [name, alias];
    const [prefix, infix] = [operators.prefixes.get(name), operators.infixes.get(name)];
    if (kind === sym('PREFIX') || (kind === sym('ALIAS') && prefix && !infix)) {
      const power = first ?? (kind === sym('PREFIX') ? TIGHTEST : (prefix?.power as number));
      for (const token of tokens) operators.prefixes.set(token, { name, power });
    } else {
      const { left, right } = first === undefined ? (infix ?? ANY_FUNCTION) : { left: first, right: second };
      const spellings = [...operators.infixes].flatMap(([token, known]) => (known.name === name ? [token] : []));
      for (const token of [...tokens, ...spellings]) operators.infixes.set(token, { name, left, right });
    }
  }
}

function bindingPower(power: Value, at: Position): number {
  if (typeof power !== 'number') throw new Fault(`a binding power is a small integer, not ${show(power)}`, at);
  return power;
}

function check(operators: Operators, name: Value, alias: Sym | undefined, at: Position): void {
  if (!operators.isName(name))
    throw new Fault(
      `${describeToken(name)} is not a function's name; only --dialect stanford can give it an alias`,
      at,
    );
  if (alias !== undefined && BRACKETS.includes(alias.name))
    throw new Fault(`${describeToken(alias)} cannot be made an operator`, at);
}
