// The built-in functions that are coded in line. This says what the register allocator must know about
// each; the instructions themselves are rules, in the tables OPEN and BRANCH.

import type { NumberType } from '../../ml/instructions.js';
import { Float, NIL, Pair, Sym, type Value } from '../../sexpr/value.js';
import { LARGEST_IMMEDIATE, LARGEST_NARROW, SMALLEST_IMMEDIATE } from './layout.js';

/** How a register holds something: as a LISP value, or as a bare machine integer or float. */
export type Representation = 'VALUE' | NumberType;

/** What may be known about a value, as bits. A list is always narrow, and one that is not NIL is a cons. */
export const NARROW = 1;
const LIST = 2 | NARROW;
const NOT_NIL = 4;
export const CONS: number = LIST | NOT_NIL;

export interface Operand {
  readonly representation: Representation;
  /** Which constants the rules take as they are; any other is put in a register first. */
  readonly constants?: (value: Value) => boolean;
  /** The complaint if it is not a cons. */
  readonly cons?: string;
  /** It goes into half a word. */
  readonly narrow?: boolean;
}

export interface Operation {
  readonly name: string;
  readonly operands: readonly Operand[];
  /** `TEST` jumps, and has no value; `FIRST` and `NIL` give the first operand and NIL. */
  readonly result: Representation | 'TEST' | 'FIRST' | 'NIL';
  readonly facts?: number;
  /** What a test shows about its first operand if it holds, and if it does not. */
  readonly shows?: readonly [holds: number, fails: number];
  /** It has no effect and cannot go wrong once its operands are checked. */
  readonly pure?: boolean;
  /** It writes its result before it has read its last operand, so the two cannot share a register. */
  readonly early?: boolean;
  /** The operation that gives the same with the operands exchanged. */
  readonly mirror?: string;
}

export const isNarrowInteger = (value: Value): boolean =>
  typeof value === 'number' && value >= SMALLEST_IMMEDIATE && value <= LARGEST_NARROW;
export const isWide = (value: Value): boolean =>
  typeof value === 'number' && value > LARGEST_NARROW && value <= LARGEST_IMMEDIATE;
/** Equal to nothing but itself, and a valid immediate operand. */
export const isUnique = (value: Value): boolean => value instanceof Sym || isNarrowInteger(value);

export function factsOf(value: Value): number {
  return value instanceof Pair ? CONS : value === NIL ? LIST : isWide(value) ? 0 : NARROW;
}

export function fitsRepresentation(value: Value, representation: Representation): boolean {
  if (representation === 'INTEGER') return typeof value === 'number' && Math.abs(value) < 2 ** 35;
  return representation === 'VALUE' || value instanceof Float;
}

const VALUE: Operand = { representation: 'VALUE' };
const ANY: Operand = { ...VALUE, constants: () => true };
const UNIQUE: Operand = { ...VALUE, constants: isUnique };
const NUMBER: Operand = { ...VALUE, constants: isNarrowInteger };
const STEP: Operand = { ...VALUE, constants: (value) => isNarrowInteger(value) && (value as number) >= 0 };
const HALF_WORD: Operand = { ...VALUE, narrow: true, constants: (value) => value === NIL };
const ITEM: Operand = { ...HALF_WORD, constants: isUnique };
const NAME: Operand = { ...VALUE, constants: (value) => value instanceof Sym };
const cons = (complaint: string): Operand => ({ ...VALUE, cons: complaint });

const MIRRORS: Readonly<Record<string, string>> = {
  LESSP: 'GREATERP',
  GREATERP: 'LESSP',
  LEQUAL: 'GEQUAL',
  GEQUAL: 'LEQUAL',
  EQUAL: 'EQUAL',
  NEQUAL: 'NEQUAL',
};

function declared(type: NumberType): Operation[] {
  const first: Operand = { representation: type };
  const operands = [first, { ...first, constants: (value: Value) => fitsRepresentation(value, type) }];
  const arithmetic = ['PLUS', 'DIFFERENCE', 'TIMES', 'QUOTIENT', ...(type === 'INTEGER' ? ['REMAINDER'] : [])];
  return [
    ...arithmetic.map((name): Operation => {
      const mirror = name === 'PLUS' || name === 'TIMES' ? `${type}_${name}` : undefined;
      return { name: `${type}_${name}`, operands, result: type, early: true, mirror };
    }),
    { name: `${type}_MINUS`, operands: [first], result: type },
    ...Object.entries(MIRRORS).map(
      ([name, mirror]): Operation => ({
        name: `${type}_${name}`,
        operands,
        result: 'TEST',
        mirror: `${type}_${mirror}`,
      }),
    ),
  ];
}

const ALL: readonly Operation[] = [
  { name: 'CAR', operands: [cons('_BAD_CAR')], result: 'VALUE', facts: NARROW, pure: true },
  { name: 'CDR', operands: [cons('_BAD_CDR')], result: 'VALUE', facts: NARROW, pure: true },
  { name: 'CONS', operands: [ITEM, HALF_WORD], result: 'VALUE', facts: CONS },
  { name: 'RPLACA', operands: [cons('_BAD_RPLACA'), HALF_WORD], result: 'FIRST' },
  { name: 'RPLACD', operands: [cons('_BAD_RPLACD'), HALF_WORD], result: 'FIRST' },
  { name: 'SET_BOX', operands: [HALF_WORD, VALUE], result: 'FIRST' },
  { name: 'NOT', operands: [VALUE], result: 'TEST', shows: [LIST, NOT_NIL] },
  { name: 'ATOM', operands: [VALUE], result: 'TEST', shows: [0, CONS] },
  { name: 'LISTP', operands: [VALUE], result: 'TEST', shows: [LIST, NOT_NIL] },
  { name: 'STREAMP', operands: [VALUE], result: 'TEST' },
  { name: 'EQ', operands: [VALUE, UNIQUE], result: 'TEST', mirror: 'EQ' },
  { name: 'EQUAL', operands: [VALUE, UNIQUE], result: 'TEST', mirror: 'EQUAL' },
  ...['LESSP', 'GREATERP', 'LEQUAL', 'GEQUAL'].map(
    (name): Operation => ({ name, operands: [VALUE, NUMBER], result: 'TEST', mirror: MIRRORS[name] }),
  ),
  { name: 'PLUS', operands: [VALUE, STEP], result: 'VALUE', early: true, mirror: 'PLUS' },
  { name: 'DIFFERENCE', operands: [VALUE, STEP], result: 'VALUE', early: true },
  ...['TIMES', 'QUOTIENT', 'REMAINDER'].map((name): Operation => ({ name, operands: [ANY, ANY], result: 'VALUE' })),
  { name: 'MODULAR', operands: [ANY, ANY, VALUE, VALUE], result: 'VALUE' },
  ...declared('INTEGER'),
  ...declared('REAL'),
  { name: 'BIND', operands: [ANY, ANY], result: 'NIL' },
  { name: 'UNBIND', operands: [], result: 'NIL' },
  { name: 'CONTEXT', operands: [], result: 'VALUE', facts: NARROW, pure: true },
  { name: 'LEAVING', operands: [VALUE, VALUE], result: 'FIRST' },
  { name: 'LEFT_OVER', operands: [], result: 'VALUE', facts: NARROW, pure: true },
  // Does nothing, at a place that the profiler and the debugger can find.
  { name: 'LANDMARK', operands: [], result: 'NIL' },

  // For the library. These check nothing, and a failure does not undo them.
  { name: 'COUNT_UP', operands: [VALUE], result: 'VALUE', pure: true, early: true },
  { name: 'SMALLP', operands: [VALUE], result: 'TEST' },
  { name: 'IS', operands: [VALUE, NAME], result: 'TEST' },
  { name: 'WRAP', operands: [NAME, HALF_WORD], result: 'VALUE', facts: NARROW, pure: true },
  { name: 'UNWRAP', operands: [VALUE], result: 'VALUE', facts: NARROW, pure: true },
  { name: 'SMASH_CAR', operands: [VALUE, HALF_WORD], result: 'FIRST' },
  { name: 'SMASH_CDR', operands: [VALUE, HALF_WORD], result: 'FIRST' },
  { name: 'KERNEL', operands: [NAME], result: 'VALUE', pure: true },
  { name: 'ADDRESS', operands: [VALUE], result: 'VALUE', pure: true },
  { name: 'OBJECT', operands: [VALUE], result: 'VALUE', facts: NARROW, pure: true },
  ...['PEEK', 'LEFT', 'RIGHT', 'PROPERTY_PAIRS'].map(
    (name): Operation => ({ name, operands: [VALUE], result: 'VALUE', pure: true }),
  ),
  ...['POKE', 'SET_LEFT', 'SET_RIGHT', 'STORE'].map(
    (name): Operation => ({ name, operands: [VALUE, VALUE], result: 'NIL' }),
  ),
];

export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(ALL.map((operation) => [operation.name, operation]));

/** Whether an operation needs a quoted name, and so cannot also be had as an ordinary function. */
export function needsName(operation: Operation): boolean {
  return operation.operands.includes(NAME);
}
