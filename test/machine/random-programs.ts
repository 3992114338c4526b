// Seeded random programs for comparing the engines. Their addresses stay close enough together that they loop,
// call, store into their own code, run through XCT and UUOs, and reach the accumulators by computed addresses.

import { opcodeOf } from '../../pdp10/machine/instructions.js';
import { HALF, RIGHT } from '../../pdp10/machine/word.js';

export const CODE = 0o100;
export const CODE_WORDS = 0o100;
const DATA = 0o400;
const DATA_WORDS = 0o40;
const STACK = 0o2000;

const JUMPS = 'JRST JFCL JFFO AOBJN AOBJP JUMPL JUMPN JUMPGE AOJL AOJA SOJG SOJN JSP JSR JSA JRA'.split(' ');
const COMMON = 'MOVE MOVEI MOVEM ADDI SUBI ADD CAIL CAIN CAMG SKIPE TRNE HLRE HRRM AOS EXCH'.split(' ');

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  /** From 0 up to but not including `bound`, by xorshift. */
  below(bound: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}

function encode(operation: string | number, ac: number, y: number, index = 0, indirect = false): number {
  const opcode = typeof operation === 'string' ? (opcodeOf(operation) as number) : operation;
  return ((opcode << 9) | (ac << 5) | (indirect ? 16 : 0) | index) * HALF + (y & RIGHT);
}

/** Every word that is not zero, by address. A wild program stores into its code much more often than a tame one. */
export function randomProgram(random: Random, isWild: boolean): Map<number, number> {
  const inCode = (): number => CODE + random.below(CODE_WORDS);
  const inData = (): number => DATA + random.below(DATA_WORDS);
  const address = (): number => {
    if (random.below(isWild ? 6 : 200) === 0) return inCode();
    return random.below(3) === 0 ? random.below(14) : inData();
  };
  const datum = (): number =>
    random.pick([
      () => random.below(HALF) * HALF + random.below(HALF),
      () => random.below(8),
      () => random.pick([0o400000_000000, 0o377777_777777, 0o777777_777777]),
      () => address() * HALF + address(),
      () => ((random.below(37) << 12) | (random.below(12) << 6) | random.pick([0, 0, 0o16, 0o20])) * HALF + address(),
    ])();
  // Accumulator 16 holds a small index and 17 the stack pointer; only a wild program aims at them.
  const ac = (): number => random.below(isWild ? 16 : 13);
  const withOperand = (operation: string | number): number =>
    encode(operation, ac(), address(), random.below(4) === 0 ? 0o16 : 0, random.below(16) === 0);
  const anyOperation = (): number =>
    random.pick([0o130 + random.below(0o121), 0o270 + random.below(0o30), 0o400 + random.below(0o300)]);

  const instructionAt = (at: number): number => {
    const kind = random.below(40);
    if (kind < 14) return withOperand(anyOperation());
    if (kind < 27) return withOperand(random.pick(COMMON));
    if (kind < 33) {
      const near = Math.max(CODE, at + random.below(12) - 5);
      const jump = random.pick(JUMPS);
      return encode(jump, jump === 'JRST' ? 0 : ac(), random.below(3) === 0 ? inCode() : near);
    }
    return random.pick([
      () => encode('PUSHJ', 0o17, inCode()),
      () => encode('POPJ', 0o17, 0),
      () => encode(random.pick(['PUSH', 'POP']), 0o17, address()),
      () => encode('XCT', 0, random.below(4) === 0 ? random.below(16) : inCode(), random.pick([0, 0, 0o16])),
      () => withOperand(1 + random.below(0o37)),
      () => encode('JRST', random.pick([0, 2]), inCode(), 0o16),
      () => encode('BLT', ac(), address()),
      () => encode('JRST', random.pick([0, 0, 4]), isWild ? random.below(16) : inCode()),
    ])();
  };

  const words = new Map<number, number>();
  for (let at = 0; at < 0o16; at++) words.set(at, random.below(4) === 0 ? instructionAt(CODE) : datum());
  words.set(0o16, random.below(3));
  words.set(0o17, (HALF - 1 - random.below(40)) * HALF + STACK);
  words.set(0o41, random.pick([encode('PUSHJ', 0o17, inCode()), encode('JSR', 0, inCode()), instructionAt(CODE)]));
  for (let i = 0; i < DATA_WORDS; i++) words.set(DATA + i, datum());
  for (let i = 0; i < 0o20; i++) words.set(STACK - i, inCode());
  for (let at = CODE; at < CODE + CODE_WORDS; at++) words.set(at, instructionAt(at));
  for (let i = 0; i < 8; i++) words.set(CODE + CODE_WORDS + i, encode('JRST', 0, inCode()));
  return words;
}
