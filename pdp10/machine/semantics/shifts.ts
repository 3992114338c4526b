// Shifts, rotations and JFFO (240-246). A positive count goes left.

import { type Datapath, type Instruction, instruction } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { Flag, MAGNITUDE, SIGN, WORD } from '../word.js';
import { countIn, signed } from './common.js';

function shift(opcode: number, mnemonic: string, time: number, body: (m: Datapath, count: Value) => void): Instruction {
  return instruction(opcode, mnemonic, (m) => {
    const count = m.let(countIn(m.e));
    m.charge(time);
    m.charge(count.lt(0).choose(count.mul(-150), count.mul(150).add(20)));
    body(m, count);
  });
}

/** Shifts either way by any distance, extending the sign. The caller masks the result. */
function shifted(m: Datapath, value: Value, distance: Value): Value {
  const count = m.let(distance);
  return m.let(count.lt(0).choose(value.sar(count.negate().min(63)), value.shl(count.min(63))));
}

/** The two words, of `width` bits each, that result from shifting the number `high` * 2 ** `width` + `low`. */
function shiftedPair(m: Datapath, high: Value, low: Value, width: number, count: Value): [Value, Value] {
  return [
    shifted(m, high, count).or(shifted(m, low, count.sub(width))),
    shifted(m, low, count).or(shifted(m, high, count.add(width))),
  ];
}

/** The count as a left rotation of fewer than `width` places. */
function rotation(m: Datapath, count: Value, width: number): Value {
  if (count.known !== undefined) return constant((count.known + 8 * width) % width);
  return m.let(count.add(8 * width).rem(width));
}

/** Whether any of the top `count` bits of a 35-bit magnitude differs from the sign, which is 0 or -1. */
function losesBits(m: Datapath, magnitude: Value, sign: Value, count: Value): Value {
  return shifted(m, magnitude.xor(sign).and(MAGNITUDE), count.min(35).sub(35)).ne(0);
}

function arithmeticShift(m: Datapath, count: Value): void {
  const value = m.let(signed(m.ac()));
  m.when(count.gt(0), () => {
    // After 35 places the zeros that came in at the right start to leave, and they differ from a minus sign.
    const overflows = losesBits(m, value, value.sar(63), count).or(count.gt(35).and(value.lt(0)));
    m.when(overflows, () => m.raise(Flag.overflow));
  });
  m.setAc(shifted(m, value, count).and(MAGNITUDE).or(value.and(SIGN)));
}

function arithmeticShiftDouble(m: Datapath, count: Value): void {
  m.when(count, () => {
    const high = m.let(signed(m.ac()));
    const low = m.let(m.ac(1).and(MAGNITUDE));
    const sign = m.let(high.sar(63));
    const overflows = losesBits(m, high, sign, count)
      .or(losesBits(m, low, sign, count.sub(35)))
      .or(count.gt(70).and(high.lt(0)));
    m.when(overflows, () => m.raise(Flag.overflow));
    shiftedPair(m, high, low, 35, count).forEach((word, i) => {
      m.setAc(word.and(MAGNITUDE).or(sign.and(SIGN)), i);
    });
  });
}

function logicalShiftDouble(m: Datapath, count: Value): void {
  shiftedPair(m, m.ac(), m.ac(1), 36, count).forEach((word, i) => {
    m.setAc(word.and(WORD), i);
  });
}

/** The top 36 bits of the pair after a left shift of 0 to 36 places. */
const funnel = (high: Value, low: Value, places: Value): Value =>
  high
    .shl(places)
    .or(low.shr(constant(36).sub(places)))
    .and(WORD);

function rotate(m: Datapath, count: Value): void {
  const word = m.ac();
  m.setAc(funnel(word, word, rotation(m, count, 36)));
}

function rotateDouble(m: Datapath, count: Value): void {
  const [first, second] = [m.ac(), m.ac(1)];
  const places = rotation(m, count, 72);
  const swaps = m.let(places.ge(36));
  const high = m.let(swaps.choose(second, first));
  const low = m.let(swaps.choose(first, second));
  const rest = m.let(places.sub(swaps.mul(36)));
  m.setAc(funnel(high, low, rest));
  m.setAc(funnel(low, high, rest), 1);
}

function findFirstOne(m: Datapath): void {
  const word = m.ac();
  const zeros = m.let(word.choose(word.leadingZeros().sub(64 - 36), 0));
  const steps = m.let(zeros.ge(18).choose(zeros.sub(18), zeros));
  m.charge(2005);
  m.charge(steps.choose(steps.mul(190).add(90), 0));
  m.setAc(zeros, 1);
  m.jump(m.e, word);
}

export const SHIFTS: readonly Instruction[] = [
  shift(0o240, 'ASH', 1780, arithmeticShift),
  shift(0o241, 'ROT', 1780, rotate),
  shift(0o242, 'LSH', 1780, (m, count) => m.setAc(shifted(m, m.ac(), count).and(WORD))),
  instruction(0o243, 'JFFO', findFirstOne, 'branch'),
  shift(0o244, 'ASHC', 2285, arithmeticShiftDouble),
  shift(0o245, 'ROTC', 2285, rotateDouble),
  shift(0o246, 'LSHC', 2285, logicalShiftDouble),
];
