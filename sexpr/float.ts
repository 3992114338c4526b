// Decimal text to KA10 floating point and back. A word is a sign, an excess-128 exponent and a
// 27-bit fraction; a negative number is the two's complement of the whole word.

import { Float } from './value.js';

const FRACTION_BITS = 27;
const WORD = 2 ** 36;

/** The float nearest to digits × 10^exponent, or undefined if it is out of range. */
export function floatFromDecimal(digits: bigint, exponent: number): Float | undefined {
  if (digits === 0n) return Float.of(0);
  if (Math.abs(exponent + digits.toString().length) > 50) return undefined;
  const numerator = exponent > 0 ? digits * 10n ** BigInt(exponent) : digits;
  const denominator = exponent < 0 ? 10n ** BigInt(-exponent) : 1n;
  for (let power = numerator.toString(2).length - denominator.toString(2).length; ; power++) {
    const shift = BigInt(FRACTION_BITS + 1 - power);
    const doubled = shift > 0n ? (numerator << shift) / denominator : numerator / (denominator << -shift);
    const fraction = Number((doubled + 1n) >> 1n);
    if (fraction >= 2 ** FRACTION_BITS) continue;
    return power < -128 || power > 127 ? undefined : Float.of((power + 128) * 2 ** FRACTION_BITS + fraction);
  }
}

export function floatFromNumber(n: number): Float | undefined {
  if (!Number.isFinite(n)) return undefined;
  const float = fromExponential(Math.abs(n).toExponential());
  return float && n < 0 ? negateFloat(float) : float;
}

export function negateFloat(float: Float): Float {
  return Float.of((WORD - float.word) % WORD);
}

export function floatToNumber(float: Float): number {
  if (float.word > WORD / 2) return -floatToNumber(negateFloat(float));
  const exponent = Math.floor(float.word / 2 ** FRACTION_BITS) - 128;
  return (float.word % 2 ** FRACTION_BITS) * 2 ** (exponent - FRACTION_BITS);
}

/** The shortest text that reads back as the same word. */
export function floatToText(float: Float): string {
  if (float.word > WORD / 2) return `-${floatToText(negateFloat(float))}`;
  const n = floatToNumber(float);
  let places = 0;
  while (places < 9 && fromExponential(n.toExponential(places)) !== float) places++;
  const [mantissa, exponent] = n.toExponential(places).split('e');
  const withPoint = (text: string): string => (text.includes('.') ? text : `${text}.0`);
  const plain = Number(exponent) >= -4 && Number(exponent) < 9;
  return plain ? withPoint(String(Number(`${mantissa}e${exponent}`))) : `${withPoint(mantissa)}E${Number(exponent)}`;
}

function fromExponential(text: string): Float | undefined {
  const [mantissa, exponent] = text.split('e');
  const digits = mantissa.replace('.', '');
  return floatFromDecimal(BigInt(digits), Number(exponent) - digits.length + 1);
}
