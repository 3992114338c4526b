// Fixed-point arithmetic (220-237, 270-277). A double word keeps 35 bits in its second word, under a copy of the sign.

import { type Datapath, type Instruction, READ_THEN_WRITE } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { ACCUMULATORS, Flag, MAGNITUDE, RIGHT, SIGN, WORD } from '../word.js';
import {
  add,
  chargeMultiplierSteps,
  inFourModes,
  type Mode,
  operandsFor,
  READ_FOR_UPDATE,
  signed,
  subtract,
} from './common.js';

const additive = (operation: (m: Datapath, ac: Value, operand: Value) => Value) => (m: Datapath, mode: Mode) => {
  const { operand, deliver } = operandsFor(m, mode);
  m.charge(1640);
  deliver(operation(m, m.ac(), operand));
};

/** The time to store a double result's first word, over that of the basic mode. */
function storingTime(m: Datapath, mode: Mode): Value | number {
  if (mode === 'M') return m.e.lt(ACCUMULATORS).choose(510 - 175, 980 - 175);
  return mode === 'B' ? m.e.lt(ACCUMULATORS).choose(510, 825) : 0;
}

/** The 71-bit product as a signed part above the low 35 bits, and its low 64 bits. The KA10 takes -2 ** 35 in AC as positive. */
function product(m: Datapath, operand: Value): { high: Value; low: Value } {
  const a = m.variable(signed(m.ac()));
  m.rarely(a.eq(-SIGN), () => m.set(a, SIGN));
  const b = m.let(signed(operand));
  chargeMultiplierSteps(m, operand, 35);
  // An immediate operand cannot take the product past 64 bits.
  if (b.known !== undefined && Math.abs(b.known) <= RIGHT) {
    const low = m.let(a.mul(b));
    return { high: low.sar(35), low };
  }
  const high = a.mul(b.sar(18)).add(a.mul(b.and(RIGHT)).sar(18));
  return { high: m.let(high.sar(17)), low: m.let(a.mul(b)) };
}

const lowWord = (high: Value, low: Value): Value => low.and(MAGNITUDE).or(high.and(SIGN));

function integerMultiply(m: Datapath, mode: Mode): void {
  const { operand, deliver } = operandsFor(m, mode, READ_THEN_WRITE);
  const { high, low } = product(m, operand);
  m.charge(7550);
  const result = m.variable(low.and(WORD));
  m.when(high.add(1).shr(1), () => {
    m.raise(Flag.overflow);
    m.set(result, lowWord(high, low));
  });
  deliver(result);
}

function multiply(m: Datapath, mode: Mode): void {
  const { operand, deliver } = operandsFor(m, mode, READ_FOR_UPDATE);
  const { high, low } = product(m, operand);
  m.charge(7405);
  m.charge(storingTime(m, mode));
  m.when(m.ac().eq(SIGN).and(high.lt(0)), () => m.raise(Flag.overflow));
  deliver(high.and(WORD), lowWord(high, low));
}

function refuseDivision(m: Datapath, time: number): void {
  m.charge(time);
  m.raise(Flag.overflow | Flag.noDivide);
}

function integerDivide(m: Datapath, mode: Mode): void {
  const { operand, deliver } = operandsFor(m, mode, READ_FOR_UPDATE);
  const dividend = m.let(signed(m.ac()));
  const divisor = m.let(signed(operand));
  const isRefused = m.variable(divisor.isZero());
  m.rarely(dividend.eq(-SIGN), () => m.set(isRefused, divisor.abs().le(1)));
  m.unless(
    isRefused,
    () => refuseDivision(m, 2195),
    () => {
      const quotient = m.let(dividend.div(divisor));
      m.charge(13470);
      m.charge(storingTime(m, mode));
      deliver(quotient.and(WORD), dividend.sub(quotient.mul(divisor)).and(WORD));
    },
  );
}

function divide(m: Datapath, mode: Mode): void {
  const { operand, deliver } = operandsFor(m, mode, READ_FOR_UPDATE);
  const high = m.variable(signed(m.ac()));
  const low = m.variable(m.ac(1).and(MAGNITUDE));
  const negative = m.let(high.lt(0));
  m.when(negative, () => {
    m.set(high, high.negate().sub(low.ne(0)));
    m.set(low, low.negate().and(MAGNITUDE));
    m.charge(280);
  });
  const divisor = m.let(signed(operand));
  const size = m.let(divisor.abs());
  const withSigns = (quotient: Value, remainder: Value): void => {
    m.charge(13760);
    m.charge(storingTime(m, mode));
    const signedQuotient = negative.ne(divisor.lt(0)).choose(quotient.negate(), quotient);
    deliver(signedQuotient.and(WORD), negative.choose(remainder.negate(), remainder).and(WORD));
  };
  m.unless(
    high.ge(size),
    () =>
      // The hardware's test for overflow misses -2 ** 70 divided by zero.
      m.when(
        high.eq(SIGN).and(size.isZero()),
        () => withSigns(constant(MAGNITUDE), constant(0)),
        () => refuseDivision(m, 2485),
      ),
    () => {
      // Long division in two digits, since the dividend has 70 bits.
      const upper = m.let(high.shl(17).or(low.shr(18)));
      const lower = m.let(upper.rem(size).shl(18).or(low.and(RIGHT)));
      withSigns(m.let(upper.div(size).shl(18).or(lower.div(size))), m.let(lower.rem(size)));
    },
  );
}

export const ARITHMETIC: readonly Instruction[] = [
  ...inFourModes(0o220, 'IMUL', integerMultiply),
  ...inFourModes(0o224, 'MUL', multiply),
  ...inFourModes(0o230, 'IDIV', integerDivide),
  ...inFourModes(0o234, 'DIV', divide),
  ...inFourModes(0o270, 'ADD', additive(add)),
  ...inFourModes(0o274, 'SUB', additive(subtract)),
];
