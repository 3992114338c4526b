// The fields of a 36-bit word, and the processor's flags.
// Words are unsigned JavaScript numbers on the host and zero-extended 64-bit integers in generated code.

export const WORD = 0o777777_777777;
export const SIGN = 0o400000_000000;
export const MAGNITUDE = 0o377777_777777;
export const LEFT = 0o777777_000000;
export const RIGHT = 0o777777;
/** Multiplying by this moves a half word to the left half. */
export const HALF = 0o1_000000;
export const INDIRECT = 0o20_000000;
export const INDEX = 0o17_000000;

export const MEMORY_WORDS = 0o1_000000;
export const ACCUMULATORS = 16;

/** The flags, as the left half of the PC word. */
export const Flag = {
  overflow: 0o400000,
  carry0: 0o200000,
  carry1: 0o100000,
  floatingOverflow: 0o40000,
  firstPartDone: 0o20000,
  userInOut: 0o4000,
  floatingUnderflow: 0o100,
  noDivide: 0o40,
} as const;

export const ALL_FLAGS: number = Object.values(Flag).reduce((all: number, flag) => all | flag, 0);

export interface Fields {
  readonly opcode: number;
  readonly ac: number;
  readonly indirect: boolean;
  readonly index: number;
  readonly y: number;
}

export function fieldsOf(word: number): Fields {
  const left = Math.floor(word / HALF);
  return { opcode: left >> 9, ac: (left >> 5) & 15, indirect: (left & 16) !== 0, index: left & 15, y: word & RIGHT };
}

export function requireInteger(what: string, value: number, highest: number): void {
  if (!(Number.isInteger(value) && value >= 0 && value <= highest)) {
    throw new RangeError(`${what} must be an integer from 0 to ${highest}, not ${String(value)}`);
  }
}
