// How values and memory are laid out. The code generator, the kernel and the host all take it from here.
//
// A value is a signed word, and the left or right half of a cons, sign-extended, is a value again:
//
//   negative            a cons, at the address in its right half (the upper half of memory)
//   0                   NIL
//   CELLS … INTEGERS-1  any other object: the address of its cell, which holds `type,,body`
//   INTEGERS and up     the integer `value - ZERO`, to 35 bits
//
// So ATOM and NULL are one jump, and a test for an integer is one compare. A value that does not fit in
// half a word is wide: it is boxed when it is put in a cons, and arithmetic unboxes it again.

export const HALF = 2 ** 18;
export const WORD = 2 ** 36;

export const Register = {
  /** Always 0. */
  NIL: 0,
  ZERO: 0,
  /** The first argument and the result. With A2 to A9, what the allocator uses; calls keep none of them. */
  VAL: 1,
  A2: 2,
  A3: 3,
  A4: 4,
  A5: 5,
  A6: 6,
  A7: 7,
  A8: 8,
  A9: 9,
  /** Scratch: the arguments and result of the kernel's quick routines, which keep all the others. */
  T1: 10,
  T2: 11,
  T3: 12,
  /** The newest choice point, or 0. */
  CHOICE: 13,
  /** Minus the number of free conses in the current run, and the address of the last one taken. */
  FREE: 14,
  P: 15,
} as const;

export const ALLOCATABLE = 9;

export const Memory = {
  /** What a variable holds before it is first set. */
  UNSET: 1,
  CELLS: 0o1000,
  /** The first cell stands in for NIL where a symbol needs a body; the second is T. */
  NIL_CELL: 0o1000,
  TRUE: 0o1001,
  INTEGERS: 0o60000,
  ZERO: 0o70000,
  /** Calls push upwards from STACK, and choice points and the trail downwards from STACK_END. */
  STACK: 0o60000,
  STACK_END: 0o260000,
  /** Kept clear between the two, for the collector and for reporting that they have met. */
  STACK_GAP: 0o2000,
  /** How much the choice points may take before they are first compacted. */
  STATE_ALLOWANCE: 0o10000,
  /** Hash and bit tables that start out zero. */
  TABLES: 0o260000,
  KERNEL: 0o312000,
  /** Blocks (code, symbols, strings, vectors) grow up from HEAP, and conses down from the top. */
  HEAP: 0o316000,
  FIRST_CONS: 0o400000,
  /** The last few words are left out, so that a pointer that steps through conses never wraps. */
  CONSES_END: 0o777740,
} as const;

/** Cell types. From BIGNUM on, the body is itself a value, so the library can add types without the collector knowing. */
export const TYPES: readonly string[] = [
  'SYMBOL',
  'CODE',
  'VECTOR',
  'STACK',
  'STRING',
  'INTEGER',
  'FLOAT',
  'FREE',
  'BIGNUM',
  'CLOSURE',
  'STREAM',
  'MARKED',
  'PROMISE',
  'PROCESS',
  'SOURCE',
  'SINK',
  'FILE',
  'ARRAY',
  'RECORD',
];

/** In the left half of a symbol's or a function's cell: the collector must keep it. */
export const PINNED = 0o200000;

/** Words of a block, after its header of `size,,cell`. Text is `byte pointer,,length`, then the characters. */
export const Field = {
  VALUE: 1,
  PROPERTIES: 2,
  /** `function,,next symbol in the bucket` */
  FUNCTION: 3,
  NAME: 4,
  TEXT: 1,
  /** `-count,,address` of the values that the code refers to, and of its `return address,,frame size` words. */
  CONSTANTS: 1,
  FRAMES: 2,
  ARITY: 3,
  ENTRY: 4,
  LENGTH: 1,
  ITEMS: 2,
} as const;

/** Operations that compiled code leaves to the kernel, as user UUOs. */
export const UUOS: readonly string[] = [
  'CALL',
  'JCALL',
  '_WRONG',
  '_NOT_SET',
  '_NARROW',
  '_BEFORE',
  '_ADDED',
  '_SUBTRACTED',
  '_COMPARE',
  '_UNBOX',
  '_BOX',
];

/** What `(_WRONG ac kind)` reports; `~` stands for the value in the accumulator. */
export const COMPLAINTS: Readonly<Record<string, string>> = {
  _BAD_CAR: 'CAR needs a list that is not empty, but was given ~',
  _BAD_CDR: 'CDR needs a list that is not empty, but was given ~',
  _BAD_RPLACA: 'RPLACA needs a list that is not empty, but was given ~',
  _BAD_RPLACD: 'RPLACD needs a list that is not empty, but was given ~',
  _BAD_CONTEXT: '~ is not a context',
  _NOT_INTEGER: 'an INTEGER variable cannot hold ~',
  _TOO_LARGE: 'overflow: ~ is too large for an INTEGER variable',
  _INTEGER_OVERFLOW: 'overflow: the result does not fit in an INTEGER',
  _REAL_OVERFLOW: 'overflow: the result is outside the range of a float',
  _ZERO_DIVISOR: 'division by zero',
  _CIRCULAR: 'a list is circular, and has no end to compare',
};

export const SMALLEST_IMMEDIATE: number = Memory.INTEGERS - Memory.ZERO;
export const LARGEST_NARROW: number = Memory.FIRST_CONS - 1 - Memory.ZERO;
export const LARGEST_IMMEDIATE: number = 2 ** 35 - 1 - Memory.ZERO;

/** The names that any LAP may use, apart from the kernel's own labels. */
export const NAMES: ReadonlyMap<string, number> = new Map<string, number>([
  ...Object.entries(Register),
  ['T', Memory.TRUE],
  ['_PINNED', PINNED],
  ...[...Object.entries(Memory), ...Object.entries(Field)].map(([name, n]): [string, number] => [`_${name}`, n]),
  ...TYPES.map((name, code): [string, number] => [`_${name}_TYPE`, code]),
  ...Object.keys(COMPLAINTS).map((name, code): [string, number] => [name, code]),
]);
