// Expressions over signed 64-bit integers, written as method chains and encoded as WebAssembly.
// Constants fold as the tree is built. That is how one description of an instruction serves both engines:
// the translator supplies the fields as constants, and the tests on them disappear.
// A Value is evaluated where it is used, each time it is used; FunctionBuilder.let fixes one.

import { LOADS, Op, writeSigned, writeUnsigned } from './encoding.js';
import { fold } from './fold.js';

export type Operand = Value | number;

export abstract class Value {
  /** The value, if it is known while generating code. */
  readonly known: number | undefined;
  /** Comparisons leave 0 or 1 as a 32-bit integer, which is widened only if arithmetic needs it. */
  readonly isTruth: boolean;

  constructor(known?: number, isTruth = false) {
    this.known = known;
    this.isTruth = isTruth;
  }

  /** Pushes the value in its own width. */
  abstract encode(bytes: number[]): void;

  encodeInteger(bytes: number[]): void {
    this.encode(bytes);
    if (this.isTruth) bytes.push(Op.extend);
  }

  encodeTruth(bytes: number[]): void {
    this.encode(bytes);
    if (!this.isTruth) bytes.push(Op.eqz, Op.i32Eqz);
  }

  add(other: Operand): Value {
    return combine(Op.add, this, other);
  }
  sub(other: Operand): Value {
    return combine(Op.sub, this, other);
  }
  mul(other: Operand): Value {
    return combine(Op.mul, this, other);
  }
  /** Truncates toward zero. The divisor must not be zero. */
  div(other: Operand): Value {
    return combine(Op.div, this, other);
  }
  rem(other: Operand): Value {
    return combine(Op.rem, this, other);
  }
  and(other: Operand): Value {
    return combine(Op.and, this, other);
  }
  or(other: Operand): Value {
    return combine(Op.or, this, other);
  }
  xor(other: Operand): Value {
    return combine(Op.xor, this, other);
  }
  /** Shift counts are taken modulo 64. */
  shl(places: Operand): Value {
    return combine(Op.shl, this, places);
  }
  shr(places: Operand): Value {
    return combine(Op.shr, this, places);
  }
  sar(places: Operand): Value {
    return combine(Op.sar, this, places);
  }
  eq(other: Operand): Value {
    return combine(Op.eq, this, other);
  }
  ne(other: Operand): Value {
    return combine(Op.ne, this, other);
  }
  lt(other: Operand): Value {
    return combine(Op.lt, this, other);
  }
  le(other: Operand): Value {
    return combine(Op.le, this, other);
  }
  gt(other: Operand): Value {
    return combine(Op.gt, this, other);
  }
  ge(other: Operand): Value {
    return combine(Op.ge, this, other);
  }
  isZero(): Value {
    if (this.known !== undefined) return constant(this.known === 0 ? 1 : 0);
    return new Unary(this.isTruth ? Op.i32Eqz : Op.eqz, this, true);
  }
  leadingZeros(): Value {
    return new Unary(Op.clz, this, false);
  }
  countOnes(): Value {
    if (this.known === undefined || this.known < 0) return new Unary(Op.popcnt, this, false);
    return constant(this.known.toString(2).replaceAll('0', '').length);
  }
  negate(): Value {
    return constant(0).sub(this);
  }
  abs(): Value {
    return this.lt(0).choose(this.negate(), this);
  }
  min(other: Operand): Value {
    return this.lt(other).choose(this, other);
  }
  max(other: Operand): Value {
    return this.gt(other).choose(this, other);
  }
  /** Reads the low `bits` bits as a two's-complement number. */
  signed(bits: number): Value {
    if (this.known !== undefined)
      return this.xor(2 ** (bits - 1))
        .and(2 ** bits - 1)
        .sub(2 ** (bits - 1));
    return this.shl(64 - bits).sar(64 - bits);
  }
  /** Evaluates both alternatives, and takes the first unless this is zero. */
  choose(ifTrue: Operand, ifFalse: Operand): Value {
    if (this.known !== undefined) return toValue(this.known !== 0 ? ifTrue : ifFalse);
    return new Choice(this, toValue(ifTrue), toValue(ifFalse));
  }
}

class Constant extends Value {
  encode(bytes: number[]): void {
    bytes.push(Op.i64Const);
    writeSigned(bytes, this.known as number);
  }
}

export const constant = (value: number): Value => new Constant(value);
export const toValue = (operand: Operand): Value => (typeof operand === 'number' ? new Constant(operand) : operand);

export class Local extends Value {
  /** A fixed local is never assigned again. */
  constructor(
    readonly index: number,
    readonly isFixed = false,
  ) {
    super();
  }
  encode(bytes: number[]): void {
    bytes.push(Op.localGet);
    writeUnsigned(bytes, this.index);
  }
}

/** An array in memory, of unsigned elements that are 2 ** `scale` bytes wide. */
export interface MemoryArray {
  readonly offset: number;
  readonly scale: 0 | 1 | 2 | 3;
}

export class Element extends Value {
  private readonly index: Value;

  constructor(
    readonly array: MemoryArray,
    index: Operand = 0,
  ) {
    super();
    this.index = toValue(index);
  }

  encode(bytes: number[]): void {
    this.encodeAddress(bytes);
    this.encodeAccess(bytes, LOADS);
  }

  override encodeTruth(bytes: number[]): void {
    if (this.array.scale > 0) {
      super.encodeTruth(bytes);
    } else {
      // V8 tests a byte in one instruction only if it is loaded as 32 bits.
      this.encodeAddress(bytes);
      this.encodeAccess(bytes, [Op.i32LoadByte]);
    }
  }

  encodeAddress(bytes: number[]): void {
    const { index, array } = this;
    if (index.known === undefined) {
      index.encodeInteger(bytes);
      bytes.push(Op.wrap);
      if (array.scale > 0) bytes.push(Op.i32Const, array.scale, Op.i32Shl);
    } else {
      bytes.push(Op.i32Const);
      writeSigned(bytes, index.known << array.scale);
    }
  }

  encodeAccess(bytes: number[], opcodes: readonly number[]): void {
    bytes.push(opcodes[this.array.scale], this.array.scale);
    writeUnsigned(bytes, this.array.offset);
  }
}

class Unary extends Value {
  constructor(
    private readonly op: number,
    private readonly operand: Value,
    isTruth: boolean,
  ) {
    super(undefined, isTruth);
  }
  encode(bytes: number[]): void {
    this.operand.encode(bytes);
    bytes.push(this.op);
  }
}

class Binary extends Value {
  constructor(
    private readonly op: number,
    private readonly left: Value,
    private readonly right: Value,
  ) {
    super(undefined, op <= Op.i32Or);
  }
  encode(bytes: number[]): void {
    if (this.op === Op.i32And || this.op === Op.i32Or) {
      this.left.encode(bytes);
      this.right.encode(bytes);
    } else {
      this.left.encodeInteger(bytes);
      this.right.encodeInteger(bytes);
    }
    bytes.push(this.op);
  }
}

class Choice extends Value {
  constructor(
    private readonly condition: Value,
    private readonly ifTrue: Value,
    private readonly ifFalse: Value,
  ) {
    super();
  }
  encode(bytes: number[]): void {
    this.ifTrue.encodeInteger(bytes);
    this.ifFalse.encodeInteger(bytes);
    this.condition.encodeTruth(bytes);
    bytes.push(Op.select);
  }
}

function combine(op: number, left: Value, operand: Operand): Value {
  const right = toValue(operand);
  if (left.known !== undefined && right.known !== undefined) {
    const result = fold(op, left.known, right.known);
    if (Number.isSafeInteger(result)) return new Constant(result);
  }
  if (left.known === 0 || right.known === 0) {
    if (op === Op.and || op === Op.mul) return new Constant(0);
    if (op === Op.add || op === Op.or || op === Op.xor) return left.known === 0 ? right : left;
    if (right.known === 0 && (op === Op.sub || op >= Op.shl)) return left;
  }
  if (left.isTruth && right.isTruth) {
    if (op === Op.and) return new Binary(Op.i32And, left, right);
    if (op === Op.or) return new Binary(Op.i32Or, left, right);
  }
  return new Binary(op, left, right);
}
