// The sixteen Boolean functions (400-477), and the instructions that test and change masked bits (600-677).

import { type Datapath, type Flow, type Instruction, instruction, WRITE } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { WORD } from '../word.js';
import { complement, inFourModes, operandsFor, swapped } from './common.js';

/** A function of one parameter, or none, ignores memory and does not read it. */
const BOOLEANS: readonly [stem: string, time: number, result: (ac: Value, operand: Value) => Value][] = [
  ['SETZ', 1325, () => constant(0)],
  ['AND', 1465, (ac, operand) => ac.and(operand)],
  ['ANDCA', 1810, (ac, operand) => complement(ac).and(operand)],
  ['SETM', 1325, (_, operand) => operand],
  ['ANDCM', 1465, (ac, operand) => ac.and(complement(operand))],
  ['SETA', 1465, (ac) => ac],
  ['XOR', 1465, (ac, operand) => ac.xor(operand)],
  ['IOR', 1465, (ac, operand) => ac.or(operand)],
  ['ANDCB', 1810, (ac, operand) => complement(ac.or(operand))],
  ['EQV', 1465, (ac, operand) => complement(ac.xor(operand))],
  ['SETCA', 1465, (ac) => complement(ac)],
  ['ORCA', 1810, (ac, operand) => complement(ac).or(operand)],
  ['SETCM', 1325, (_, operand) => complement(operand)],
  ['ORCM', 1465, (ac, operand) => ac.or(complement(operand))],
  ['ORCB', 1810, (ac, operand) => complement(ac.and(operand))],
  ['SETO', 1325, () => constant(WORD)],
];

const booleans = BOOLEANS.flatMap(([stem, time, result], i) =>
  inFourModes(0o400 + 4 * i, stem, (m, mode) => {
    const { operand, deliver } = result.length === 2 ? operandsFor(m, mode) : operandsFor(m, mode || 'I', WRITE);
    m.charge(time);
    deliver(result(m.ac(), operand));
  }),
);

/** Each with what it adds to the opcode. */
const MASKS: readonly [letter: string, bits: number, mask: (m: Datapath) => Value][] = [
  ['R', 0o00, (m) => m.e],
  ['L', 0o01, (m) => m.e.shl(18)],
  ['D', 0o10, (m) => m.read()],
  ['S', 0o11, (m) => m.let(swapped(m.read()))],
];

const CHANGES: readonly [letter: string, change?: (ac: Value, mask: Value) => Value][] = [
  ['N'],
  ['Z', (ac, mask) => ac.and(complement(mask))],
  ['C', (ac, mask) => ac.xor(mask)],
  ['O', (ac, mask) => ac.or(mask)],
];

const SKIPS: readonly [suffix: string, flow: Flow, skips: (masked: Value) => Value][] = [
  ['', 'next', () => constant(0)],
  ['E', 'skip', (masked) => masked.isZero()],
  ['A', 'always-skip', () => constant(1)],
  ['N', 'skip', (masked) => masked],
];

const tests = MASKS.flatMap(([side, bits, maskOf]) =>
  CHANGES.flatMap(([letter, change], c) =>
    SKIPS.map(([suffix, flow, skips], s) => {
      const describe = (m: Datapath): void => {
        const mask = maskOf(m);
        const ac = m.ac();
        m.charge(1810);
        if (change) m.setAc(change(ac, mask));
        m.skip(skips(ac.and(mask)));
      };
      return instruction(0o600 + bits + 0o20 * c + 2 * s, `T${side}${letter}${suffix}`, describe, flow);
    }),
  ),
);

export const LOGIC: readonly Instruction[] = booleans.concat(tests);
