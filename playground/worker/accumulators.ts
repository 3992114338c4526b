// The accumulators, and what they mean. One may hold a machine integer or a stale pointer, so nothing here trusts it.

import { HALF, Memory, Register } from '../../pdp10/codegen/layout.js';
import { INITIAL_FLAGS } from '../../runtime/computer.js';
import type { System } from '../../runtime/system.js';
import { counted } from '../../sexpr/fault.js';
import { show } from '../../sexpr/print.js';
import type { MachineState } from '../messages.js';

const LONGEST = 40;
const PRINTABLE: ReadonlySet<string> = new Set(['SYMBOL', 'STRING', 'INTEGER', 'FLOAT']);

export function accumulators(system: System): Pick<MachineState, 'words' | 'values'> {
  const { computer } = system;
  const base = computer.cpu.right(computer.kernel._STACK_BASE);
  const numbers = Array.from({ length: 16 }, (_, register) => register);
  const isReturnAddress = (register: number): boolean => computer.cpu.left(register) === INITIAL_FLAGS;
  const meaning = (register: number): string => {
    if (register === Register.P && base !== 0) return `${counted(computer.stackTop - base, 'word')} deep`;
    return register <= Register.A9 && !isReturnAddress(register)
      ? described(system, computer.get(register), LONGEST)
      : '';
  };
  return { words: numbers.map((register) => computer.cpu.read(register)), values: numbers.map(meaning) };
}

/** Empty for a word that is no value. */
function described(system: System, value: number, room: number): string {
  const { computer, heap } = system;
  if (value >= Memory.INTEGERS) return String(value - Memory.ZERO);
  if (value === 0) return 'NIL';
  if (value < 0)
    return value >= -HALF / 2 && value + HALF < Memory.CONSES_END ? describedList(system, value, room) : '';
  if (value < Memory.CELLS || value >= computer.cpu.read(computer.kernel._CELL_TOP)) return '';
  const type = heap.typeOf(value);
  if (type === undefined || type === 'FREE') return '';
  return PRINTABLE.has(type) ? show(heap.import(value), room) : `#<${type}>`;
}

function describedList(system: System, list: number, room: number): string {
  let text = '(';
  let rest = list;
  for (; rest < 0 && text.length < room; rest = system.heap.cdr(rest))
    text += `${rest === list && text === '(' ? '' : ' '}${described(system, system.heap.car(rest), room - text.length) || '?'}`;
  if (rest < 0) return `${text}…)`;
  return rest === 0 ? `${text})` : `${text} . ${described(system, rest, room - text.length) || '?'})`;
}
