// Cases that the recorded results leave out because SIMH's KA10 gets them wrong.
// The expected values here come from each instruction's arithmetic definition.

import { describe, expect, it } from 'vitest';
import { Pdp10 } from '../../pdp10/machine/pdp10.js';
import { Flag, SIGN, WORD } from '../../pdp10/machine/word.js';
import { wordOf } from './support.js';

const OPERAND = 0o2000;
const ONE = 0o201400_000000;
const SAMPLES = [0, 1, 2, 0o123456_701234, SIGN - 1, SIGN, SIGN + 1, 0o765432_107654, WORD - 1, WORD];
const COUNTS = [-256, -255, -72, -70, -64, -36, -35, -1, 1, 34, 35, 36, 37, 63, 64, 69, 70, 71, 72, 128, 255];

const signed = (word: number): bigint => BigInt.asIntN(36, BigInt(word));
const lowBits = (bits: number, value: bigint): number => Number(BigInt.asUintN(bits, value));
const overflowUnlessIn = (bits: number, value: bigint): number =>
  BigInt.asIntN(bits, value) === value ? 0 : Flag.overflow;

describe.each(['interpreter', 'translator'] as const)('the %s', { timeout: 60_000 }, (engine) => {
  const cpu = new Pdp10({ engine });

  /** Returns accumulators 1 and 2, the operand and the flags afterwards. */
  function run(line: string, ac1: number, ac2: number, operand = 0): number[] {
    [ac1, ac2].forEach((word, i) => {
      cpu.write(1 + i, word);
    });
    cpu.write(OPERAND, operand);
    cpu.write(0o1000, wordOf(line));
    cpu.pc = 0o1000;
    cpu.flags = 0;
    cpu.step();
    return [cpu.read(1), cpu.read(2), cpu.read(OPERAND), cpu.flags];
  }

  const shifts: Record<string, (high: number, low: number, count: bigint) => number[]> = {
    LSH: (high, low, count) => [lowBits(36, BigInt(high) << count), low, 0, 0],
    LSHC(high, low, count) {
      const pair = ((BigInt(high) << 36n) | BigInt(low)) << count;
      return [lowBits(36, pair >> 36n), lowBits(36, pair), 0, 0];
    },
    ASH(high, low, count) {
      const value = signed(high) << count;
      return [(high >= SIGN ? SIGN : 0) + lowBits(35, value), low, 0, overflowUnlessIn(36, value)];
    },
    ASHC(high, low, count) {
      const value = ((signed(high) << 35n) | BigInt(low % SIGN)) << count;
      const sign = high >= SIGN ? SIGN : 0;
      return [sign + lowBits(35, value >> 35n), sign + lowBits(35, value), 0, overflowUnlessIn(71, value)];
    },
  };

  it.each(Object.keys(shifts))('does %s by any distance', (mnemonic) => {
    for (const count of COUNTS) {
      for (const high of SAMPLES) {
        for (const low of [0, 1, 0o525252_525252, WORD]) {
          const line = `${mnemonic} 1,${count}.`;
          const expected = shifts[mnemonic](high, low, BigInt(count));
          expect(run(line, high, low), `${line} on ${high.toString(8)}, ${low.toString(8)}`).toEqual(expected);
        }
      }
    }
  });

  it('sets Overflow for an IMUL that is only just out of range', () => {
    const factors = [1, 2, 3, 2 ** 17, 2 ** 18, 2 ** 18 + 1, 2 ** 34, 2 ** 34 + 1, SIGN - 1];
    const words = factors.flatMap((factor) => [factor, WORD + 1 - factor]);
    for (const a of words) {
      for (const b of words) {
        const product = signed(a) * signed(b);
        const result = (product < 0n ? SIGN : 0) + lowBits(35, product);
        expect(run('IMUL 1,2000', a, 0, b)).toEqual([result, 0, b, overflowUnlessIn(36, product)]);
      }
    }
  });

  it('stores the result of a floating division of zero', () => {
    expect(run('FDVRM 1,2000', 0, 0, ONE)).toEqual([0, 0, 0, 0]);
    expect(run('FDVB 1,2000', 0, 0, ONE)).toEqual([0, 0, 0, 0]);
  });

  it('refuses to divide a floating zero by zero', () => {
    expect(run('FDVR 1,2000', 0, 0, 0)).toEqual([0, 0, 0, Flag.overflow | Flag.floatingOverflow | Flag.noDivide]);
  });
});
