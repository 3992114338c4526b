// Floating point (130-132, 140-177). A number has a sign, an 8-bit exponent in excess 128 and a 27-bit fraction,
// and the whole word is negated for a negative number. Sums and products are formed as signed fractions of
// WORKING_BITS bits and normalised in two's complement; quotients are formed from magnitudes.

import { type Datapath, type Instruction, instruction, MODIFY, WRITE } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { ACCUMULATORS, Flag, SIGN, WORD } from '../word.js';
import {
  chargeMultiplierSteps,
  countIn,
  isNegative,
  type Mode,
  operandsFor,
  READ_FOR_UPDATE,
  signed,
} from './common.js';

const FRACTION_BITS = 27;
const ONE = 2 ** FRACTION_BITS;
const FRACTION = ONE - 1;
/** Two fractions and a guard bit. */
const WORKING_BITS = 55;
const EXTRA_BITS = WORKING_BITS - FRACTION_BITS;
const EXTRA = 2 ** EXTRA_BITS - 1;
const EXCESS = 0o200;

type Finish = 'truncate' | 'round' | 'long' | 'unnormalised';
type Deliver = (result: Value, second?: Value) => void;
type Operation = (m: Datapath, operand: Value, finish: Finish, deliver: Deliver) => void;

const signOf = (word: Value): Value => signed(word).sar(63);
const exponentOf = (word: Value): Value => word.xor(signOf(word)).shr(FRACTION_BITS).and(0o377);
const fractionOf = (word: Value): Value => word.and(FRACTION).or(signOf(word).shl(FRACTION_BITS));
const negated = (word: Value): Value => word.negate().and(WORD);

function pack(fraction: Value, exponent: Value): Value {
  const field = exponent.xor(fraction.sar(63)).and(0o377).shl(FRACTION_BITS);
  return fraction.choose(fraction.and(SIGN + FRACTION).or(field), 0);
}

/**
 * The exponent register has nine bits, and the top one means out of range. Whether that was an overflow
 * or an underflow is judged from its top two bits before normalising.
 */
function checkRange(m: Datapath, exponent: Value, unnormalised: Value): void {
  m.when(exponent.and(0o400), () => {
    m.raise(Flag.overflow | Flag.floatingOverflow);
    m.when(unnormalised.add(0o200).and(0o400).isZero(), () => m.raise(Flag.floatingUnderflow));
  });
}

function normalise(m: Datapath, value: Value, scale: Value, finish: Finish, deliver: Deliver): void {
  const fraction = m.variable(value);
  const exponent = m.variable(scale);
  const halveIf = (condition: Value): void =>
    m.when(condition, () => {
      m.set(fraction, fraction.sar(1));
      m.set(exponent, exponent.add(1));
    });
  const significant = fraction.xor(fraction.sar(63));
  halveIf(significant.shr(WORKING_BITS));
  const unnormalised = m.let(exponent);

  const shiftLeft = (): void => {
    const places = m.variable(significant.leadingZeros().sub(64 - WORKING_BITS));
    m.set(fraction, fraction.shl(places));
    m.set(exponent, exponent.sub(places));
    // -1 has no representation: a negative power of two is -1/2.
    const isMinusOne = m.let(fraction.sar(EXTRA_BITS).eq(-ONE));
    halveIf(isMinusOne);
    m.charge(places.sub(isMinusOne).max(0).mul(235));
  };
  const round = (): void => {
    // A half goes away from zero.
    const roundsUp = fraction
      .and(EXTRA)
      .add(fraction.sar(63))
      .ge(2 ** (EXTRA_BITS - 1));
    m.when(roundsUp, () => {
      m.set(fraction, fraction.or(EXTRA).add(1));
      halveIf(fraction.shr(WORKING_BITS).eq(1));
      m.charge(935);
    });
  };
  m.when(
    fraction,
    () => {
      if (finish !== 'unnormalised') shiftLeft();
      if (finish === 'round') round();
      if (finish === 'long') m.charge(835);
      checkRange(m, exponent, unnormalised);
    },
    () => m.charge(finish === 'long' ? -425 : -600),
  );
  const low = finish === 'long' ? m.let(lowWord(fraction.shr(1).and(FRACTION), exponent)) : undefined;
  deliver(pack(fraction.sar(EXTRA_BITS), exponent), low);
}

/** The second word of a long result is positive, and zero if its exponent is out of range. */
function lowWord(fraction: Value, highExponent: Value): Value {
  const exponent = highExponent.sub(FRACTION_BITS);
  return exponent.and(0o400).choose(0, pack(fraction, exponent));
}

const addition =
  (time: number, prepare: (operand: Value) => Value): Operation =>
  (m, operand, finish, deliver) => {
    const words = [m.ac(), m.let(prepare(operand))];
    const [a, b] = words.map((word) => m.let(exponentOf(word)));
    const exponent = m.let(a.max(b));
    const distance = m.let(a.sub(b).abs());
    const aligned = (word: Value, own: Value): Value => {
      const places = m.let(exponent.sub(own));
      return places.gt(64).choose(0, fractionOf(word).shl(EXTRA_BITS).sar(places.min(63)));
    };
    m.charge(time);
    m.charge(distance.gt(64).choose(-205, distance.mul(150)));
    normalise(m, aligned(words[0], a).add(aligned(words[1], b)), exponent, finish, deliver);
  };

const addFloats = addition(3575, (operand) => operand);
const subtractFloats = addition(3750, negated);

const multiplyFloats: Operation = (m, operand, finish, deliver) => {
  const ac = m.ac();
  m.charge(7560);
  chargeMultiplierSteps(m, operand, FRACTION_BITS);
  const product = fractionOf(ac).mul(fractionOf(operand)).shl(1);
  normalise(m, product, exponentOf(ac).add(exponentOf(operand)).sub(EXCESS), finish, deliver);
};

const QUOTIENT_TIMES = { truncate: 13105, round: 13385, long: 14570, unnormalised: 0 };

const divideFloats: Operation = (m, operand, finish, deliver) => {
  const isLong = finish === 'long';
  const ac = m.ac();
  const low = isLong ? m.ac(1).and(FRACTION) : constant(0);
  const dividend = m.let(m.let(fractionOf(ac).shl(FRACTION_BITS).or(low)).abs());
  const divisor = m.let(m.let(fractionOf(operand)).abs());
  if (isLong) m.charge(isNegative(ac).mul(280));

  const refuse = (): void => {
    m.charge(isLong ? 3635 : 3090);
    m.raise(Flag.overflow | Flag.floatingOverflow | Flag.noDivide);
  };
  const divideZero = (): void => {
    m.charge(QUOTIENT_TIMES[finish] - (isLong ? 1645 : 900));
    deliver(constant(0), isLong ? constant(0) : undefined);
  };
  const divide = (): void => {
    const isSmaller = m.let(dividend.shr(FRACTION_BITS).lt(divisor));
    const dividendExponent = m.let(exponentOf(ac).sub(isSmaller).add(1));
    const exponent = m.variable(dividendExponent.sub(exponentOf(operand)).add(EXCESS));
    // The very largest exponent would otherwise pass for an underflow.
    const unnormalised = m.let(exponent.min(0o577));
    const scaled = m.let(dividend.shl(isSmaller));
    const withExtraBit = scaled.div(divisor);
    const quotient = m.variable(withExtraBit.add(finish === 'round' ? 1 : 0).shr(1));
    const remainder = m.let(scaled.shr(1).sub(quotient.mul(divisor)));
    const places = m.let(quotient.leadingZeros().sub(64 - FRACTION_BITS));
    m.set(quotient, places.lt(0).choose(quotient.shr(1), quotient.shl(places)));
    m.set(exponent, exponent.sub(places));
    m.charge(QUOTIENT_TIMES[finish]);
    m.charge(isSmaller.mul(235));
    m.when(quotient, () => checkRange(m, exponent, unnormalised));

    const withSign = (fraction: Value, negative: Value): Value => m.let(negative.choose(fraction.negate(), fraction));
    const remainderExponent = dividendExponent.sub(FRACTION_BITS);
    const second = (): Value =>
      m.let(remainderExponent.lt(0).choose(0, pack(withSign(remainder, isNegative(ac)), remainderExponent)));
    deliver(pack(withSign(quotient, isNegative(ac.xor(operand))), exponent), isLong ? second() : undefined);
  };
  const isRefused = dividend.shr(FRACTION_BITS + 1).ge(divisor);
  m.unless(isRefused, refuse, () => m.unless(fractionOf(ac).isZero(), divideZero, divide));
};

/** The eight variants of each operation, in opcode order. An immediate operand is E,,0. */
const VARIANTS: readonly [suffix: string, finish: Finish, mode: Mode][] = [
  ['', 'truncate', ''],
  ['L', 'long', ''],
  ['M', 'truncate', 'M'],
  ['B', 'truncate', 'B'],
  ['R', 'round', ''],
  ['RI', 'round', 'I'],
  ['RM', 'round', 'M'],
  ['RB', 'round', 'B'],
];

function variants(opcode: number, stem: string, operation: Operation): Instruction[] {
  return VARIANTS.map(([suffix, finish, mode], i) =>
    instruction(opcode + i, stem + suffix, (m) => {
      const { operand, deliver } = operandsFor(m, mode, READ_FOR_UPDATE);
      if (mode === 'I') m.charge(85);
      operation(m, mode === 'I' ? operand.shl(18) : operand, finish, (result, second) => {
        if (mode === 'M' || mode === 'B') m.charge(m.e.lt(ACCUMULATORS).choose(WRITE.accumulator, WRITE.core));
        deliver(result, second);
      });
    }),
  );
}

function unnormalisedAdd(m: Datapath): void {
  addFloats(m, m.read(), 'unnormalised', (result) => m.setAc(result, 1));
}

/** Negates the long number in AC and E, leaving the second word's exponent as it is. */
function doubleNegate(m: Datapath): void {
  const cell = m.cell(MODIFY);
  const low = cell.get();
  m.charge(2005);
  m.setAc(negated(m.ac().add(low.and(FRACTION).ne(0))));
  cell.set(low.and(WORD - FRACTION).or(low.negate().and(FRACTION)));
}

function scale(m: Datapath): void {
  const ac = m.ac();
  const exponent = exponentOf(ac).add(countIn(m.e));
  m.charge(2685);
  normalise(m, fractionOf(ac).shl(EXTRA_BITS), exponent, 'truncate', (result) => m.setAc(result));
}

export const FLOATING: readonly Instruction[] = [
  instruction(0o130, 'UFA', unnormalisedAdd),
  instruction(0o131, 'DFN', doubleNegate),
  instruction(0o132, 'FSC', scale),
  ...variants(0o140, 'FAD', addFloats),
  ...variants(0o150, 'FSB', subtractFloats),
  ...variants(0o160, 'FMP', multiplyFloats),
  ...variants(0o170, 'FDV', divideFloats),
];
