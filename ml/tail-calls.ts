// Puts a LEAVE straight after each call whose value is the function's value, so that a code generator
// sees a tail call by looking one instruction ahead. The language promises this, so it is done at -O0 too.

import { form, headOf, inPlaceOf, nth } from '../sexpr/list.js';
import type { Pair, Value } from '../sexpr/value.js';
import { callIn, type Environment, type Routine } from './instructions.js';

const TRANSPARENT: ReadonlySet<string> = new Set(['LABEL', 'UNBIND', 'RESET_UNDER', 'RETRACT']);

export function markTailCalls(routine: Routine, environment: Environment): Pair[] {
  const { code } = routine;
  if (routine.keepsFrame) return code;
  const leavingLabels = new Set<Value>();
  const tails = new Set<number>();
  let leaving = false;
  for (let index = code.length - 1; index >= 0; index--) {
    const instruction = code[index];
    const head = headOf(instruction);
    if (leaving && headOf(code[index + 1]) !== 'LEAVE') {
      const call = callIn(instruction, environment);
      if (head === 'APPLY' || (call && environment.isTailCallable(...call))) tails.add(index);
    }
    if (head === 'LABEL' && leaving) leavingLabels.add(nth(instruction, 1));
    if (head === 'JUMP') leaving = leavingLabels.has(nth(instruction, 1));
    else if (!TRANSPARENT.has(head)) leaving = head === 'LEAVE';
  }
  return code.flatMap((instruction, i) =>
    tails.has(i) ? [instruction, inPlaceOf(instruction, form('LEAVE'))] : instruction,
  );
}
