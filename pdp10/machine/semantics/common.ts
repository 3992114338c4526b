// What several families of instructions share: the four operand modes, half words, and the adder.

import { type Access, type Datapath, type Instruction, instruction, MODIFY, READ } from '../datapath.js';
import { CARRY_FLAGS } from '../layout.js';
import { constant, Element, type Value } from '../wasm/value.js';
import { Flag, RIGHT, WORD } from '../word.js';

/** The low two bits of most opcodes, with the letter that they add to the mnemonic. */
export type Mode = '' | 'I' | 'M' | 'B';
const MODES: readonly Mode[] = ['', 'I', 'M', 'B'];

export function inFourModes(opcode: number, stem: string, describe: (m: Datapath, mode: Mode) => void): Instruction[] {
  return MODES.map((mode, i) => instruction(opcode + i, stem + mode, (m) => describe(m, mode)));
}

export interface Operands {
  /** The word at E, or E itself in the immediate mode. */
  readonly operand: Value;
  /** Sends a result where the mode says. A second word goes to AC+1 whenever the first goes to AC. */
  deliver(result: Value, second?: Value): void;
}

/** For instructions that charge for their store themselves, because it may not happen or overlaps other work. */
export const READ_FOR_UPDATE: Access = { ...READ, writes: true };

/** `update` is the memory reference of the modes that store. */
export function operandsFor(m: Datapath, mode: Mode, update: Access = MODIFY): Operands {
  const cell = mode === 'M' || mode === 'B' ? m.cell(update) : undefined;
  return {
    operand: cell?.get() ?? (mode === 'I' ? m.e : m.read()),
    deliver(result: Value, second?: Value): void {
      const word = m.let(result);
      cell?.set(word);
      if (mode === 'M') return;
      m.setAc(word);
      if (second) m.setAc(second, 1);
    },
  };
}

export const leftOf = (word: Value): Value => word.shr(18);
export const rightOf = (word: Value): Value => word.and(RIGHT);
export const swapped = (word: Value): Value => rightOf(word).shl(18).or(leftOf(word));
export const complement = (word: Value): Value => word.xor(WORD);
export const signed = (word: Value): Value => word.signed(36);
export const isNegative = (word: Value): Value => word.shr(35);

/** A shift count or a scale factor is E's sign and its low eight bits: -256 to 255. */
export const countIn = (e: Value): Value => e.and(0o377).sub(e.shr(9).and(0o400));

function adder(m: Datapath, a: Value, b: Value, carryIn: number): Value {
  const sum = m.let(a.add(b.add(carryIn)));
  // An addend below 2 ** 35 has no part in the top bits, and most addends are immediate.
  const addends = b.known !== undefined && b.known < 2 ** 35 ? a : a.xor(b);
  m.setFlags(m.flags().or(new Element(CARRY_FLAGS, addends.xor(sum).shr(35))));
  return m.let(sum.and(WORD));
}

/** This and the next two set the carry and overflow flags. Usually `b` is positive and the sign stays, which settles them. */
export function add(m: Datapath, a: Value, b: Value): Value {
  const sum = m.let(a.add(b));
  return m.rulesOut(a.xor(sum).shr(35)) ? sum : adder(m, a, b, 0);
}

export function subtract(m: Datapath, a: Value, b: Value): Value {
  const difference = m.let(a.sub(b));
  if (!m.rulesOut(a.xor(difference).shr(35))) return adder(m, a, complement(b), 1);
  m.raise(Flag.carry0 | Flag.carry1);
  return difference;
}

export const negate = (m: Datapath, word: Value): Value => adder(m, constant(0), complement(word), 1);

/** The multiplier takes an extra step wherever two neighbouring bits among its low `bits` differ. */
export function chargeMultiplierSteps(m: Datapath, multiplier: Value, bits: number): void {
  const changes = multiplier.xor(multiplier.shl(1)).and(2 ** bits - 1);
  m.charge(changes.countOnes().mul(130));
}
