// Arithmetic on declared numbers. An operation whose operands are INTEGER variables, or such operations,
// or one of those and a literal, is a machine operation; REAL likewise. This is decided here, before
// any optimisation, because it changes what overflow does.

import { form, headOf, inPlaceOf } from '../sexpr/list.js';
import { Float, type Pair, type Sym, sym, type Value } from '../sexpr/value.js';
import { callIn, type Environment, type NumberType, operandOf, type Routine, Variable } from './instructions.js';

const ARITHMETIC: readonly string[] = ['PLUS', 'DIFFERENCE', 'TIMES', 'QUOTIENT', 'MINUS'];
const INTEGER_ARITHMETIC: readonly string[] = ['REMAINDER', 'ADD1', 'SUB1'];
const COMPARISONS: readonly string[] = ['LESSP', 'GREATERP', 'LEQUAL', 'GEQUAL', 'EQUAL', 'NEQUAL'];

interface Operand {
  readonly type: NumberType;
  readonly literal: boolean;
}

/** `isInLine` says that an ML rule of the program's may code a function, which must then stay as it is. */
export function useDeclarations(routine: Routine, environment: Environment, isInLine: (name: Sym) => boolean): void {
  /** The values on top of the stack, as far down as all are known to be numbers. */
  let known: Operand[] = [];
  routine.code = routine.code.map((instruction): Pair => {
    const operand = headOf(instruction) === 'FETCH' ? operandIn(...operandOf(instruction)) : undefined;
    if (operand !== undefined) {
      known.push(operand);
      return instruction;
    }
    const call = callIn(instruction, environment);
    const name = (call && environment.builtIn(...call)?.name.name.slice(1)) ?? '';
    const operands = call && call[1] > 0 && call[1] <= known.length ? known.splice(-call[1]) : [];
    const type = operands.find(({ literal }) => !literal)?.type;
    const computes = ARITHMETIC.includes(name) || (type === 'INTEGER' && INTEGER_ARITHMETIC.includes(name));
    if (
      type &&
      operands.every((each) => each.type === type) &&
      (computes || COMPARISONS.includes(name)) &&
      !isInLine(sym(name))
    ) {
      known = computes ? [...known, { type, literal: false }] : [];
      return inPlaceOf(instruction, form('CALL', sym(`_${type}_${name}`), operands.length));
    }
    known = name === 'INTEGER' || name === 'REAL' ? [{ type: name, literal: false }] : [];
    return instruction;
  });
}

function operandIn(kind: string, value: Value): Operand | undefined {
  if (kind === 'VARIABLE')
    return value instanceof Variable && value.type ? { type: value.type, literal: false } : undefined;
  if (kind !== 'CONSTANT') return undefined;
  if (typeof value === 'number' && Math.abs(value) < 2 ** 35) return { type: 'INTEGER', literal: true };
  return value instanceof Float ? { type: 'REAL', literal: true } : undefined;
}
