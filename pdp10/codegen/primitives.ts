// What the tables ML, OPEN, BRANCH, PEEPHOLE and LAP ask of the host.

import { type Environment, type Routine, Variable } from '../../ml/instructions.js';
import type { Primitive } from '../../rewrite/table.js';
import { Fault } from '../../sexpr/fault.js';
import { form, itemsOf, listOf } from '../../sexpr/list.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { Float, NIL, Pair, Stream, type Sym, sym, truth, type Value } from '../../sexpr/value.js';
import { opcodeFor } from '../assembler.js';
import { HALF, NAMES, Register, TYPES } from './layout.js';
import { isWide } from './operations.js';
import { REGISTERS } from './placement.js';

/** What the code generator knows beyond ML's environment. */
export interface Target extends Environment {
  /** Whether a global variable has a value that it can never lose, so that reading it needs no check. */
  isSet(name: Sym): boolean;
}

/** The function whose code is being generated. */
export interface Current {
  routine?: Routine;
  /** How often each label is jumped to, counted when first asked. */
  uses(label: Value): number;
}

/** A dispatch with more cases than this hashes; one with fewer compares them in turn. */
const LONGEST_CHAIN = 10;

export function codePrimitives(target: Target, current: Current): Record<string, Primitive> {
  const test = (holds: (...args: Value[]) => boolean): Primitive => ({ call: (args) => truth(holds(...args)) });
  const builtInName = (name: Value, count: Value): Value => target.builtIn(name as Sym, count as number)?.name ?? NIL;
  const mayReplaceFrame = (): boolean => current.routine?.keepsFrame !== true;
  return {
    IS_PAIR: test((value) => value instanceof Pair),
    IS_WIDE: test(isWide),
    IS_HALF_WORD: test((n) => typeof n === 'number' && n >= 0 && n < HALF),
    IS_ZERO: test((n) => n === 0 || n === Float.of(0)),
    IS_LONG: test((arms) => itemsOf(arms).length > LONGEST_CHAIN),
    IS_REGISTER: test((name) => REGISTERS.includes(name as Sym)),
    IS_USED_ONCE: test((label) => current.uses(label) === 1),
    IS_PRIVATE: test((name) => name instanceof Variable),
    IS_SET: test((name) => target.isSet(name as Sym)),
    IS_DECLARED: test((name) => /^(INTEGER|REAL)_/.test(show(name))),
    IS_COMPARISON: test((name) => /^(LESSP|GREATERP|[LG]EQUAL)$/.test(show(name)) && builtInName(name, 2) !== NIL),
    IS_LIST_MAKER: test((name, count) => /^_(LIST|CONS_ALL)$/.test(show(builtInName(name, count)))),
    IS_TAIL_CALL: test((name, count) => mayReplaceFrame() && target.isTailCallable(name as Sym, count as number)),
    MAY_REPLACE_FRAME: test(mayReplaceFrame),
    BUILT_IN_NAME: { call: ([name, count]) => builtInName(name, count) },
    UNDECLARED: { call: ([name]) => sym(show(name).replace(/^[A-Z]+_/, '')) },
    REGISTER: { call: ([n]) => REGISTERS[Register.VAL + (n as number) - 1] },
    TYPE_CODE: { call: ([name]) => (TYPES.includes(show(name)) ? sym(`_${show(name)}_TYPE`) : name) },
    TIMES_OVER: {
      call: ([count, ...items]) => new Stream(listOf(new Array<Value[]>(count as number).fill(items).flat().map(copy))),
    },
    VARIABLE_ADDRESS: { call: ([name]) => (isPlainName(name as Sym) ? name : form('VALUE', name)) },
    ARITY: {
      call: ([name], at) => {
        const arity = target.arityOf(name as Sym);
        if (arity !== undefined) return arity;
        throw new Fault(
          `(FETCH (FUNCTION ${show(name)})) does not say how many arguments to pass; write (CALL name count)`,
          at,
        );
      },
    },
    OPCODE: {
      call: ([name], at) => {
        const opcode = opcodeFor(name);
        if (opcode !== undefined) return opcode;
        throw new Fault(
          `${show(name, BRIEF)} is an unknown operator: no PDP-10 instruction, and no rule of LAP applies to it`,
          at,
        );
      },
    },
  };
}

/** Whether the assembler will take this name for a variable's. */
function isPlainName({ name, interned }: Sym): boolean {
  return interned && !NAMES.has(name) && !name.startsWith('_') && name !== 'HERE';
}

function copy(item: Value): Value {
  return item instanceof Pair ? new Pair(item.car, item.cdr, item.at, item.by) : item;
}
