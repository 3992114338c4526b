// WebAssembly's 64-bit operations on constants, in JavaScript numbers. BigInts would be simpler, and make
// translation markedly slower.

import { Op } from './encoding.js';

const TWO_TO_32 = 2 ** 32;

const high = (value: number): number => Math.floor(value / TWO_TO_32);
const joined = (highBits: number, lowBits: number): number => highBits * TWO_TO_32 + (lowBits >>> 0);

/** The operands are safe integers. The result counts only if it is one too. */
export function fold(op: number, a: number, b: number): number {
  switch (op) {
    case Op.add:
      return a + b;
    case Op.sub:
      return a - b;
    case Op.mul:
      return a * b;
    case Op.and:
      return joined(high(a) & high(b), a & b);
    case Op.or:
      return joined(high(a) | high(b), a | b);
    case Op.xor:
      return joined(high(a) ^ high(b), a ^ b);
    case Op.shl:
      return a * 2 ** (b & 63);
    case Op.shr:
      return a < 0 ? Number.NaN : Math.floor(a / 2 ** (b & 63));
    case Op.sar:
      return Math.floor(a / 2 ** (b & 63));
    case Op.eq:
      return Number(a === b);
    case Op.ne:
      return Number(a !== b);
    case Op.lt:
      return Number(a < b);
    case Op.le:
      return Number(a <= b);
    case Op.gt:
      return Number(a > b);
    case Op.ge:
      return Number(a >= b);
    default:
      return Number.NaN;
  }
}
