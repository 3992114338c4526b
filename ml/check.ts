// Checks ML against its declared instruction set, so that a wrong COMPILE rule is refused before any
// code is loaded.

import { counted, Fault } from '../sexpr/fault.js';
import { headOf, itemsOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { NIL, Pair, Sym, type Value } from '../sexpr/value.js';
import {
  callIn,
  type Description,
  type Environment,
  INSTRUCTIONS,
  labelsIn,
  MOST_PASSED,
  operandOf,
  type Routine,
} from './instructions.js';

export function badInstruction(instruction: Pair, complaint: string): Fault {
  return new Fault(`${show(instruction, BRIEF)} ${complaint}`, instruction.at).madeBy(instruction.by);
}

/** Checks the operands of an instruction that COMPILE wrote. Other operators are left for the ML table. */
export function checkShape(instruction: Pair): void {
  const head = headOf(instruction);
  const description = INSTRUCTIONS.get(head);
  if (description === undefined) return;
  if (description.level === 'resolved')
    throw badInstruction(instruction, 'is ML that only the compiler itself may write');
  if (head === 'FETCH') {
    const [kind, operand] = operandOf(instruction);
    if ((kind === 'VARIABLE' || kind === 'FUNCTION') && !(operand instanceof Sym))
      throw badInstruction(instruction, 'needs a name');
  }
  let rest = instruction.cdr;
  for (const letter of description.operands) {
    if (letter === '*') return;
    if (!(rest instanceof Pair && fits(letter, rest.car)))
      throw badInstruction(instruction, `has the wrong operands for ${head}`);
    rest = rest.cdr;
  }
  if (rest !== NIL) throw badInstruction(instruction, `has too many operands for ${head}`);
}

function fits(letter: string, operand: Value): boolean {
  if (letter === 'c') return typeof operand === 'number' && operand >= 0;
  if (letter === 'v') return headOf(operand) === 'VARIABLE' && nth(operand, 1) instanceof Sym;
  return letter === 'x' || operand instanceof Sym;
}

/** The depth of the stack before each instruction of resolved ML; undefined where control never comes. */
export function checkStack({ code, at }: Routine, environment: Environment): (number | undefined)[] {
  const depths: (number | undefined)[] = new Array(code.length);
  const labels = new Map<Value, number>();
  /** The depth at each MARK, and under each variable. */
  const marks = new Map<Value, number>();
  const unbalanced = (index: number, complaint: string): Fault => {
    const suspect = code.findLast((instruction, i) => i <= index && instruction.by?.builtIn === false);
    return new Fault(`the stack is unbalanced in this ML: ${complaint}`, (suspect ?? code[index]).at || at).madeBy(
      suspect?.by ?? null,
    );
  };
  code.forEach((instruction, index) => {
    if (headOf(instruction) !== 'LABEL') return;
    if (labels.has(nth(instruction, 1)))
      throw badInstruction(instruction, 'is there twice; write :NAME for a fresh label');
    labels.set(nth(instruction, 1), index);
  });
  const pending: [number, number][] = [[0, 0]];
  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    for (let [index, depth] = start; ; index++) {
      const instruction = code[index];
      if (depths[index] === depth) break;
      if (depths[index] !== undefined) {
        throw unbalanced(
          index,
          `${show(instruction)} is reached with ${counted(depth, 'value')} and with ${depths[index]}`,
        );
      }
      depths[index] = depth;
      const head = headOf(instruction);
      const description = INSTRUCTIONS.get(head);
      if (description === undefined)
        throw badInstruction(instruction, 'is not an ML instruction, and no rule of ML applies to it');
      const takes = valuesTaken(instruction, description, environment);
      if (takes > depth)
        throw unbalanced(index, `${show(instruction)} takes ${counted(takes, 'value')} and finds ${depth}`);
      depth += description.leaves - takes;
      const operand = nth(instruction, 1);
      if (head === 'MARK' || head === 'BIND') marks.set(operand, depth);
      else if (head === 'RESET' || head === 'RESET_UNDER') depth = (marks.get(operand) ?? 0) + description.leaves;
      else if (head === 'UNBIND' && depth !== (marks.get(operand) ?? 0) + 1) {
        throw unbalanced(index, `an expression leaves ${counted(depth - (marks.get(operand) ?? 0), 'value')}`);
      } else if (head === 'LEAVE' && depth !== 0)
        throw unbalanced(index, `an expression leaves ${counted(depth + 1, 'value')}`);
      for (const label of labelsIn(instruction)) {
        const target = labels.get(label);
        if (target === undefined) throw badInstruction(instruction, 'jumps to an undefined label');
        pending.push([target, head === 'JUMPT' ? depth + 1 : depth]);
      }
      if (!description.continues) break;
    }
  }
  return depths;
}

function valuesTaken(instruction: Pair, description: Description, environment: Environment): number {
  const head = headOf(instruction);
  if (head === 'APPLY') return 1 + (nth(instruction, 1) as number);
  if (head === 'BIND') return itemsOf(instruction.cdr).length;
  const call = callIn(instruction, environment);
  if (call !== undefined) return environment.builtIn(...call) ? call[1] : Math.min(call[1], MOST_PASSED);
  const kind = head === 'FETCH' ? operandOf(instruction)[0] : 'CONSTANT';
  if (kind === 'FUNCTION')
    throw badInstruction(instruction, 'does not say how many arguments to pass; write (CALL name count)');
  if (!['CONSTANT', 'VARIABLE', 'ENVIRONMENT'].includes(kind))
    throw badInstruction(instruction, 'is not an ML instruction, and no rule of ML applies to it');
  return description.takes;
}
