// Follows the stack P through a function's words. That places its private variables, tells backtracking
// the size of the frame at each call, and refuses code from a rule that pushes more or less than it pops.

import { counted } from '../../sexpr/fault.js';
import { headOf, itemsOf, nth } from '../../sexpr/list.js';
import { NIL, Pair, sym, type Value } from '../../sexpr/value.js';
import { badLine, dropping, isJump, type Line, labelsOf, lineOf, maySkip } from '../assembler.js';
import { Register } from './layout.js';

const [PUSHJ, PUSH, POP, POPJ, JRST, JUMPA, ADD, SUB] = [0o260, 0o261, 0o262, 0o263, 0o254, 0o324, 0o270, 0o274];
const P: Value = sym('P');

/** Sets each line's depth, and turns RESET and RELEASE into instructions. Returns where the variables are. */
export function traceStack(lines: Line[], entries: readonly number[] = [0]): Map<Value, number> {
  const labels = labelsOf(lines);
  lines.forEach((line, index) => {
    line.offset = index;
  });
  const depths = new Map<Value, number>();
  const slots = new Map<Value, number>();
  /** How many variables were bound together with each first one. */
  const sizes = new Map<Value, number>();
  const unbalanced = (index: number, complaint: string): unknown => {
    const isProgram = ({ source }: Line, i: number): boolean =>
      i <= index && source instanceof Pair && source.by?.builtIn === false;
    return badLine(
      lines.findLast(isProgram) ?? lines[Math.min(index, lines.length - 1)],
      `leaves the stack unbalanced: ${complaint}`,
    );
  };
  const pending: [number, number][] = entries.map((index) => [index, 0]);
  const jump = (label: Value, depth: number): void => {
    const target = labels.get(label);
    if (target !== undefined) pending.push([target.offset, depth]);
  };
  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    for (let [index, depth] = start; ; index++) {
      const line = lines[index];
      if (line === undefined) throw badLine(lines[index - 1], 'lets control run off the end of the function');
      if (line.depth === depth) break;
      if (line.depth !== undefined)
        throw unbalanced(index, `paths with ${counted(depth, 'word')} and with ${line.depth} meet`);
      line.depth = depth;
      const { word, kind } = line;
      const operand = nth(word, 1);
      if (kind === 'INSTRUCTION') {
        const [onStack, address] = [nth(word, 2) === P || nth(word, 2) === Register.P, nth(word, 4)];
        if (onStack) depth += stackEffect(operand, address);
        if (depth < 0) throw unbalanced(index, 'it pops what was never pushed');
        if (onStack && operand === POPJ && depth !== 0)
          throw unbalanced(index, `${counted(depth, 'word')} left on returning`);
        if (isJump(operand)) jump(address, operand === PUSHJ ? 0 : depth);
        if (operand === JRST || operand === JUMPA || operand === POPJ) break;
        if (maySkip(operand as number)) pending.push([afterNextWord(lines, index), depth]);
      } else if (kind === 'LINK' && nth(word, 3) !== NIL) break;
      else if (kind === 'CASES') for (const arm of itemsOf((word as Pair).cdr)) jump(nth(arm, 1), depth);
      else if (kind === 'MARK') depths.set(operand, depth);
      else if (kind === 'SLOTS') {
        const variables = itemsOf((word as Pair).cdr);
        for (const [i, variable] of variables.entries()) slots.set(variable, depth - variables.length + i + 1);
        depths.set(operand, depth - variables.length);
        sizes.set(operand, variables.length);
      } else if (kind === 'RESET' || kind === 'RELEASE') {
        const base = depths.get(operand) ?? depth + 1;
        if (base > depth || (kind === 'RELEASE' && depth - base !== sizes.get(operand))) {
          throw unbalanced(index, 'an expression does not leave exactly one value');
        }
        if (base < depth)
          lines[index] = { ...lineOf(dropping(depth - base), line.source, line.at), offset: index, depth };
        depth = base;
      }
    }
  }
  // Code that is never reached is still assembled, and any address will do for its variables.
  for (const { kind, word, depth } of lines)
    if (kind === 'SLOTS' && depth === undefined)
      for (const variable of itemsOf((word as Pair).cdr)) slots.set(variable, 0);
  return slots;
}

function stackEffect(opcode: Value, address: Value): number {
  if (opcode === PUSH || opcode === POP) return opcode === PUSH ? 1 : -1;
  const count = headOf(nth(address, 1)) === 'HALVES' ? nth(nth(address, 1), 2) : 0;
  return typeof count !== 'number' ? 0 : opcode === ADD ? count : opcode === SUB ? -count : 0;
}

function afterNextWord(lines: readonly Line[], index: number): number {
  let next = index + 1;
  while (next < lines.length - 1 && lines[next].size === 0) next++;
  return next + 1;
}
