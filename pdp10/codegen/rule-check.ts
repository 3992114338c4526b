// Holds a program's ML rule to the effect on the stack of the instructions that it translates.

import type { Environment } from '../../ml/instructions.js';
import { valuesLeft } from '../../ml/rule-check.js';
import type { Match } from '../../rewrite/match.js';
import { Fault } from '../../sexpr/fault.js';
import { headOf, listOf, nth } from '../../sexpr/list.js';
import { BRIEF, showItems } from '../../sexpr/print.js';
import { Pair, sym, type Value } from '../../sexpr/value.js';
import { maySkip, opcodeFor } from '../assembler.js';
import { Register } from './layout.js';

const P: Value = sym('P');
/** These leave P as the values on it would suggest. Others bind variables there, or cut it back. */
const PLAIN_ML: readonly string[] = ['FETCH', 'CALL', 'APPLY', 'STORE', 'DROP', 'DJUMPF', 'DJUMPT', 'JUMPT'];
/** A call passes this many values in registers, and takes a list of any more. */
const MOST_CHECKED = 8;

export function checkTranslation(input: Value, match: Match, environment: Environment): void {
  const ml = before(input, match.rest) as Pair[];
  if (!ml.every((instruction) => PLAIN_ML.includes(headOf(instruction)))) return;
  const wanted = valuesLeft(ml, environment);
  const pushed = wordsPushed(before(match.list, match.rest));
  if (wanted === undefined || pushed === undefined || wanted === pushed || wanted <= 1 - MOST_CHECKED) return;
  const change = `${showItems(listOf(ml), BRIEF)} changes its depth by ${pushed}, and must change it by ${wanted}`;
  throw new Fault(`the stack is unbalanced: the LAP for ${change}`, ml[0].at).madeBy(match.by);
}

/** Undefined unless it is plain to see: no macros, no labels, and no push or pop that may be skipped. */
function wordsPushed(lap: readonly Value[]): number | undefined {
  let [depth, skips] = [0, false];
  for (const item of lap) {
    const [head, opcode] = [headOf(item), opcodeFor(nth(item, 0))];
    const usesP = [1, 2].some((field) => nth(item, field) === P) || nth(item, 1) === Register.P;
    const effect = nth(item, 1) === P ? Number(head === 'PUSH') - Number(head === 'POP') : 0;
    if (opcode === undefined || ['JRST', 'JUMPA', 'JCALL', 'JSP'].includes(head)) return undefined;
    if (effect === 0 ? usesP : skips) return undefined;
    depth += effect;
    skips = maySkip(opcode);
  }
  return depth;
}

function before(items: Value, end: Value): Value[] {
  const found: Value[] = [];
  for (let cell = items; cell instanceof Pair && cell !== end; cell = cell.cdr) found.push(cell.car);
  return found;
}
