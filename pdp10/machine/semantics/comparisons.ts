// Arithmetic tests (252, 253, 300-377): eight families, each with the same eight conditions in its low three bits.

import { type Datapath, type Flow, type Instruction, instruction, MODIFY } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { WORD } from '../word.js';
import { add, isNegative, subtract } from './common.js';

type Condition = (a: Value, b: Value) => Value;

/** With the sign at the top of 64 bits, words compare as signed numbers. */
const scaled = (word: Value): Value => word.shl(28);

const CONDITIONS: readonly [suffix: string, holds: Condition][] = [
  ['', () => constant(0)],
  ['L', (a, b) => scaled(a).lt(scaled(b))],
  ['E', (a, b) => a.eq(b)],
  ['LE', (a, b) => scaled(a).le(scaled(b))],
  ['A', () => constant(1)],
  ['GE', (a, b) => scaled(a).ge(scaled(b))],
  ['N', (a, b) => a.ne(b)],
  ['G', (a, b) => scaled(a).gt(scaled(b))],
];

/** `operands` does the instruction's work and returns the word to test, with what to compare it to if not zero. */
function family(
  opcode: number,
  stem: string,
  time: number,
  flow: 'skip' | 'branch',
  operands: (m: Datapath) => [Value, Value?],
): Instruction[] {
  const always: Flow = flow === 'skip' ? 'always-skip' : 'jump';
  return CONDITIONS.map(([suffix, holds], i) => {
    const describe = (m: Datapath): void => {
      const [a, b = constant(0)] = operands(m);
      m.charge(time);
      if (flow === 'skip') m.skip(holds(a, b));
      else m.jump(m.e, holds(a, b));
    };
    return instruction(opcode + i, stem + suffix, describe, suffix === '' ? 'next' : suffix === 'A' ? always : flow);
  });
}

function copyToAc(m: Datapath, word: Value): [Value] {
  m.when(m.acField, () => m.setAc(word));
  return [word];
}

function stepAc(m: Datapath, step: typeof add): [Value] {
  const word = step(m, m.ac(), constant(1));
  m.setAc(word);
  return [word];
}

function stepMemory(m: Datapath, step: typeof add): [Value] {
  const cell = m.cell(MODIFY);
  const word = step(m, cell.get(), constant(1));
  cell.set(word);
  return copyToAc(m, word);
}

/** One 36-bit addition, so a right half that wraps carries into the left. */
const addOneToBothHalves = (jumps: (word: Value) => Value) => (m: Datapath) => {
  const word = m.let(m.ac().add(0o1_000001).and(WORD));
  m.charge(1640);
  m.setAc(word);
  m.jump(m.e, jumps(word));
};

const isPositive = (word: Value): Value => isNegative(word).isZero();

export const COMPARISONS: readonly Instruction[] = [
  instruction(0o252, 'AOBJP', addOneToBothHalves(isPositive), 'branch'),
  instruction(0o253, 'AOBJN', addOneToBothHalves(isNegative), 'branch'),
  ...family(0o300, 'CAI', 1640, 'skip', (m) => [m.ac(), m.e]),
  ...family(0o310, 'CAM', 1640, 'skip', (m) => [m.ac(), m.read()]),
  ...family(0o320, 'JUMP', 1640, 'branch', (m) => [m.ac()]),
  ...family(0o330, 'SKIP', 1500, 'skip', (m) => copyToAc(m, m.read())),
  ...family(0o340, 'AOJ', 1640, 'branch', (m) => stepAc(m, add)),
  ...family(0o350, 'AOS', 1500, 'skip', (m) => stepMemory(m, add)),
  ...family(0o360, 'SOJ', 1640, 'branch', (m) => stepAc(m, subtract)),
  ...family(0o370, 'SOS', 1500, 'skip', (m) => stepMemory(m, subtract)),
];
