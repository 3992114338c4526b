// INLINE: a function written in LAP. Its arguments arrive in accumulators 1 and up, and its value leaves in 1.

import { MOST_PASSED, Routine } from '../../ml/instructions.js';
import { assemble } from '../../pdp10/assembler.js';
import { traceStack } from '../../pdp10/codegen/stack.js';
import { Fault } from '../../sexpr/fault.js';
import { form, headOf, itemsOf, listOf, nth } from '../../sexpr/list.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { NIL, Pair, Sym, sym, type Value } from '../../sexpr/value.js';
import type { System } from '../system.js';

/** LISP 1.6 passed a SUBR up to this many arguments, and its LAP does not say how many a function wants. */
const SUBR_ARGUMENTS = 5;

/** `(_INLINE (LAP name SUBR [count]) item …)` */
export function defineInLap({ toolchain, loader, functions }: System, declaration: Pair): void {
  const { at } = declaration;
  const [, heading, ...items] = itemsOf(declaration);
  const [, name, type, count] = itemsOf(heading);
  const arity = count ?? (type === sym('FSUBR') ? 1 : SUBR_ARGUMENTS);
  const isCount = typeof arity === 'number' && arity >= 0 && arity <= MOST_PASSED;
  if (!(name instanceof Sym) || (type !== sym('SUBR') && type !== sym('FSUBR')) || !isCount) {
    const forms = `(LAP name SUBR), (LAP name SUBR count) with at most ${MOST_PASSED} arguments, or (LAP name FSUBR)`;
    throw new Fault(`${show(heading, BRIEF)} should be ${forms}`, at);
  }
  if (items.length === 0) throw new Fault(`${name.name} has no instructions`, at);
  const kind = type === sym('FSUBR') ? 'fexpr' : 'function';
  functions.claim(name, kind, at);
  const lap = items.map(modernised);
  const lines = toolchain.generator.linesOf(lap, at);
  const assembly = assemble(lines, traceStack(lines));
  const routine = new Routine(name.name, arity, at);
  const code = loader.load([{ routine, ml: [], optimised: false, beforePeephole: lap, lap, assembly }]);
  functions.define(name, { kind, value: code.cell, arity, code, takesFewer: count === undefined });
  loader.linkKnown(code);
}

/** LISP 1.6 wrote `MOVE@`, `CLEARM`, `(E function)`, `(SPECIAL variable)` and `(C 0 0 right left)`. */
function modernised(item: Value): Value {
  if (!(item instanceof Pair && item.car instanceof Sym)) return item;
  const name = item.car.name.replace(/^CLEAR(?=[MB])/, 'SETZ');
  const operator = /.@$/.test(name) ? [sym(name.slice(0, -1)), sym('@')] : [sym(name)];
  return listOf([...operator, ...itemsOf(item.cdr).map(operand)], NIL, item.at);
}

function operand(address: Value): Value {
  const kind = headOf(address);
  if (kind === 'E') return nth(address, 1);
  if (kind === 'SPECIAL') return form('VALUE', nth(address, 1));
  if (kind !== 'C') return address;
  const [, op = 0, ac = 0, right = 0, left = 0] = itemsOf(address);
  if (op === 0 && ac === 0 && left === 0 && headOf(right) === 'QUOTE') return form('CONSTANT', nth(right, 1));
  return form('LITERAL', op === 0 && ac === 0 ? form('HALVES', left, right) : modernised((address as Pair).cdr));
}
